// `npm run test:hosts`: the hosts that `npm test` leaves out, the browser tests on the prebuilt pages,
// and the tests on newer versions of Node.
// With arguments, such as "hosts" or "24", it runs only those parts.
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { prepareLibrary, preparePages, ROOT, run } from "./checkout.mjs";
import { ensureChromium } from "./chromium.mjs";
import { writeProject } from "./launch.mjs";
import { installNodeWithSqlite } from "./other-node.mjs";

const PLAYWRIGHT = ["node_modules/@playwright/test/cli.js", "test"];

/**
 * A copy of the checkout that shares its packages, except for SQLite's native code.
 * @param {string} sqlite
 */
function copyCheckout(sqlite) {
  const copy = writeProject({});
  const skipped = ["node_modules", ".git", ".dialboard", "cache", "test-results"];
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !skipped.includes(basename(path)) });
  mkdirSync(join(copy, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    const target = name === "better-sqlite3" ? sqlite : join(ROOT, "node_modules", name);
    symlinkSync(target, join(copy, "node_modules", name));
  }
  return copy;
}

/** @param {string} version */
async function testOnNode(version) {
  const { node, PATH, sqlite } = await installNodeWithSqlite(version);
  const cwd = copyCheckout(sqlite);
  const options = { cwd, stdout: /** @type {const} */ (1), env: { PATH, CHROMIUM_PATH } };
  try {
    const results = [
      await run(node, ["node_modules/vitest/vitest.mjs", "run"], options),
      await run(node, [...PLAYWRIGHT, "--project=main", "release.spec", "journey.spec"], options),
    ];
    return results.every(Boolean);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

await prepareLibrary();
await preparePages();
const CHROMIUM_PATH = await ensureChromium();
const asked = process.argv.slice(2);
/** @type {(args: string[], env?: Record<string, string>) => Promise<boolean>} */
const playwright = (args, env) =>
  run(process.execPath, [...PLAYWRIGHT, ...args], { stdout: 1, env: { CHROMIUM_PATH, ...env } });

/** @type {Record<string, () => Promise<boolean>>} */
const PARTS = {
  async hosts() {
    // Some frameworks need it. Two workers must not install it at once.
    await installNodeWithSqlite("22");
    return playwright(["--project=more-hosts"]);
  },
  // Those that are left out are about Next, or choose their own pages.
  prebuilt: () =>
    playwright(["--project=main", "--grep-invert=@next|hosts/|element|mounted|plain-next"], {
      DIALBOARD_PAGES: "prebuilt",
    }),
};
for (const part of asked.length > 0 ? asked : ["hosts", "prebuilt", "22", "24"]) {
  const passed = await (PARTS[part]?.() ?? testOnNode(part));
  console.log(`${part in PARTS ? part : `Node ${part}`}: ${passed ? "passed" : "FAILED"}`);
  if (!passed) process.exitCode = 1;
}
