// A model test. It draws deploys, rollbacks, renames, migrations, purges and saves, and checks after
// each step that no running process has lost a value.
import fc from "fast-check";
import { expect, test } from "vitest";
import { newDatabase } from "../../../test/databases.ts";
import { createClient, succeeds, temporaryProject } from "../../../test/project.ts";
import { createToken } from "../../access/tokens/tokens.ts";
import { createCompiler } from "../../catalog/compile/compiler.ts";
import { Catalog } from "../../catalog/registry/catalog.ts";
import { userPreferences, z } from "../../index.ts";
import { readProjectOptions } from "../../runtime/project/project-options.ts";
import { createServer } from "../../runtime/server/create-server.ts";

const LAYERS = ["user", "user?owner=x"];
const MAX_PROCESSES = 3;

/** A release has one entry, or none. In shape 2, the number 7 is stored as "2:7". */
function definitionsOf({ key, formerKeys, shape }, root) {
  const catalog = new Catalog(root);
  // Like most real hooks, this one spoils a value that is newer than it is.
  const migrate = (old) => `${shape}:${Number(old.split(":")[0]) < shape ? old.split(":")[1] : -1}`;
  const options = { schema: z.string().startsWith(`${shape}:`), default: `${shape}:default` };
  if (key)
    catalog.collect(() =>
      userPreferences.entry(key, {
        ...options,
        renamedFrom: formerKeys,
        ...(shape > 1 && { migrate }),
      }),
    );
  return createCompiler(catalog).all();
}

const FIRST_RELEASE = { key: "a", formerKeys: [], shape: 1 };
const FORMER_KEYS = {
  all: (keys) => keys,
  first: (keys) => keys.slice(0, 1),
  last: (keys) => keys.slice(-1),
};

const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      save: fc.nat(),
      at: fc.constantFrom(...LAYERS),
      reset: fc.nat(4).map((n) => n === 0),
    }),
  },
  { weight: 3, arbitrary: fc.record({ start: fc.nat() }) },
  {
    weight: 3,
    arbitrary: fc.record({
      reshape: fc.boolean(),
      rename: fc.constantFrom(undefined, ...Object.keys(FORMER_KEYS)),
    }),
  },
  { weight: 1, arbitrary: fc.constant({ purge: true }) },
);

async function play(steps, seen) {
  const root = temporaryProject({});
  const options = readProjectOptions(await newDatabase(process.env.TEST_DATABASE), root);
  let releases = [FIRST_RELEASE];
  let keys = ["a"];
  const running = [];
  /** For each layer, the number that was last saved. */
  const saved = new Map();
  let authorization;

  async function start(release) {
    if (running.length === MAX_PROCESSES) await running.shift().server.close();
    const server = await createServer(options, () => definitionsOf(release, root));
    const admin = { name: "test", role: "admin" };
    authorization ??= `Bearer ${(await createToken(server.project.db, admin, { via: "cli" })).token}`;
    running.push({ ...release, server, client: createClient(() => server, { authorization }) });
    return running.at(-1);
  }
  const stopAll = () => Promise.all(running.splice(0).map(({ server }) => server.close()));

  async function deploy({ reshape, rename }) {
    const release = { ...releases.at(-1) };
    if (reshape) release.shape++;
    if (rename) {
      Object.assign(release, {
        key: `k${keys.length}`,
        formerKeys: FORMER_KEYS[rename]([...keys]),
      });
      keys.push(release.key);
    }
    releases.push(release);
    await start(release);
  }

  async function save({ save: which, at, reset }, number) {
    const { client, key, shape } = running[which % running.length];
    const { status } = await client.change(at, {
      key,
      ...(reset ? { reset } : { value: `${shape}:${number}` }),
    });
    // After a rename, only the new key can be changed.
    expect(status).toBe(key === keys.at(-1) ? 200 : 403);
    seen.add(status === 403 ? "refused" : shape < releases.at(-1).shape ? "old save" : "save");
    if (status === 200) saved.set(at, reset ? undefined : number);
  }

  /** Removes the entry and purges it. Its first key then belongs to a new entry. */
  async function purge() {
    await stopAll();
    await succeeds((await start({})).client.post("/purge", { registry: "user", key: keys.at(-1) }));
    await stopAll();
    saved.clear();
    releases = [{ ...FIRST_RELEASE, shape: releases.at(-1).shape + 1 }];
    keys = ["a"];
    await succeeds((await start(releases[0])).client.get("/export"));
    seen.add("purge");
  }

  async function check() {
    for (const { client, key, shape } of running) {
      for (const at of LAYERS) {
        const { value, problem } = await client.read(at, key);
        // Older definitions may be unable to read a value, but then they say so.
        if (problem && (shape < releases.at(-1).shape || key !== keys.at(-1))) seen.add("problem");
        else expect(value).toBe(`${shape}:${saved.get(at) ?? saved.get("user") ?? "default"}`);
      }
    }
  }

  try {
    await start(FIRST_RELEASE);
    for (const [number, each] of steps.entries()) {
      if ("save" in each) await save(each, number);
      else if ("start" in each) await start(releases[each.start % releases.length]);
      else await (each.purge ? purge() : deploy(each));
      await check();
    }
    await stopAll();
    const { client } = await start(releases.at(-1));
    await check();
    expect((await client.get("/overview")).body.problems).toEqual([]);
  } finally {
    await stopAll();
  }
}

const SAVE_ON_FIRST = { save: 0, at: "user", reset: false };
/** It runs first, so that every seed meets each kind of outcome. */
const EXAMPLE = [
  SAVE_ON_FIRST,
  { reshape: true },
  SAVE_ON_FIRST,
  { rename: "all" },
  SAVE_ON_FIRST,
  { purge: true },
];

test("no sequence of deploys and saves loses a value, or replaces it with the default", async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 16 }), (steps) => play(steps, seen)),
    { numRuns: Number(process.env.RUNS ?? 20), examples: [[EXAMPLE]] },
  );
  expect(seen).toEqual(new Set(["save", "old save", "refused", "problem", "purge"]));
}, 300_000);
