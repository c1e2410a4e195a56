// Rollup, Vite and Bun are in e2e/more-hosts, since they have to be installed.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { globSync } from "tinyglobby";
import { describe, expect, test } from "vitest";
import { ROOT } from "../scripts/checkout.mjs";
import { createApplication } from "./application.ts";
import { BUNDLED_HOST, SERVED } from "./bundled-host.ts";
import { newDatabase } from "./databases.ts";
import { temporaryProject } from "./project.ts";

describe.each([
  ["esm", "main.mjs"],
  ["cjs", "main.cjs"],
])("bundled by esbuild as %s", (format, name) => {
  /** Bundles into a folder that has no packages. */
  async function deploy(code) {
    const app = createApplication({ "main.js": code });
    const folder = temporaryProject({});
    const outfile = join(folder, name);
    const entryPoints = [join(app.root, "main.js")];
    const { warnings } = await build({
      entryPoints,
      outfile,
      format,
      bundle: true,
      platform: "node",
    });
    expect(warnings).toEqual([]);
    async function run(env = {}, cwd = folder) {
      const { stdout } = await promisify(execFile)(process.execPath, [outfile], { cwd, env });
      return JSON.parse(stdout);
    }
    return { folder, run };
  }

  test("a host works on PostgreSQL, and on SQLite once its driver is installed", async () => {
    const { folder, run } = await deploy(BUNDLED_HOST);
    expect(await run(await newDatabase("PostgreSQL"))).toEqual(SERVED);
    expect(await run()).toEqual({
      error: expect.stringContaining("npm install better-sqlite3"),
      changedGlobals: [],
    });
    const driver = "node_modules/better-sqlite3";
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(join(ROOT, driver), join(folder, driver));
    expect(await run()).toEqual(SERVED);
  });

  test("openSettings discovers definitions where Dialboard is installed", async () => {
    const { run } = await deploy(`import { openSettings } from "dialboard";
      openSettings().then((settings) => settings.get({ registry: "global", key: "n" })).then(console.log);`);
    const { root } = createApplication({
      "lib/definitions/a.ts": `import { globalSettings } from "dialboard";
        globalSettings.entry("n", { schema: {}, default: 7 as number });`,
    });
    expect(await run({}, root)).toBe(7);
  });

  test("import and require share one catalog", async () => {
    const { run } = await deploy(`import { globalSettings } from "dialboard";
      console.log(require("dialboard").globalSettings === globalSettings);`);
    expect(await run()).toBe(true);
  });
});

test("no string of the build goes on in the next line, which a bundler might indent", () => {
  const files = globSync("dist/**/*.js", { cwd: ROOT });
  expect(files.length).toBeGreaterThan(50);
  const isContinued = (file) => /[^\\]\\\n/.test(readFileSync(join(ROOT, file), "utf8"));
  expect(files.filter(isContinued)).toEqual([]);
});
