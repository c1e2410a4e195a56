// A host that serves Dialboard, does the work that its parent names, and says how long its event loop stopped.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { createJiti } from "jiti";

const [definitions = "", count] = process.argv.slice(2);
const { createDialboard } = await import("dialboard/server");
await import(definitions);
const dialboard = createDialboard();
const { settings } = dialboard;

// A deploy and the command rename keys and rotate the encryption key. No route or method does.
const jiti = createJiti(import.meta.url, { fsCache: false });
/** @type {typeof import("../lib/store/open-database.ts")} */
const { openDatabase } = await jiti.import("../lib/store/open-database.ts");
/** @type {typeof import("../lib/store/rename-key.ts")} */
const { renameKey } = await jiti.import("../lib/store/rename-key.ts");
/** @type {typeof import("../lib/store/encrypt-stored.ts")} */
const { resealAll, sealPlainCopies } = await jiti.import("../lib/store/encrypt-stored.ts");
/** @type {typeof import("../lib/store/vault.ts")} */
const { createVault } = await jiti.import("../lib/store/vault.ts");

const { DIALBOARD_DATABASE_URL: url, PROJECT_ROOT } = process.env;
const { db } = await openDatabase(
  url ? { url } : { file: `${PROJECT_ROOT}/.dialboard/dialboard.db` },
);
const withKeys = (/** @type {string[]} */ ...keys) => ({ db, vault: createVault(() => keys) });

const owners = Array.from({ length: Number(count) }, (_, n) => `o${n}`);
const delays = monitorEventLoopDelay({ resolution: 1 });

/** @type {Record<string, (...names: string[]) => Promise<unknown>>} */
const WORK = {
  changeGroups: (id = "") =>
    settings.changeGroups("user", {
      groups: [{ id }],
      owners: owners.map((owner) => ({ owner, group: id })),
    }),
  makeGroups: () => settings.changeGroups("user", { groups: owners.map((id) => ({ id })) }),
  async getForOwners(key = "") {
    const values = await settings.getForOwners({ registry: "user", key }, owners);
    assert.equal(values.size, owners.length);
  },
  rename: (from = "", to = "") => renameKey(withKeys(), ["user", from, to], 0),
  /** Values that the definitions know under no key are orphans, which can be purged. */
  forgetRenames: async () =>
    void (await db.updateTable("dialboard_state").set({ renames: "[]" }).execute()),
  encrypt: (key = "") => sealPlainCopies(withKeys("old"), "user", key),
  rotate: async () => assert.equal(await resealAll(withKeys("new", "old")), owners.length),
  async longestStop() {
    const longest = delays.max / 1e6;
    delays.reset();
    return longest;
  },
};

const server = createServer({ keepAliveTimeout: 600_000 }, dialboard.node).listen(0, "127.0.0.1");
await once(server, "listening");
delays.enable();
process.on("message", async (/** @type {string[]} */ [name = "", ...names]) => {
  process.send?.({ result: await WORK[name]?.(...names) });
});
process.on("disconnect", () => process.exit());
process.send?.({ result: server.address() });
