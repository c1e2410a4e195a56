import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { expect } from "@playwright/test";
import { BUNDLED_HOST, SERVED } from "../../test/bundled-host.ts";
import { newDatabase } from "../../test/databases.ts";
import { test } from "../support/host.ts";

const ROLLUP_CONFIG = `import commonjs from "@rollup/plugin-commonjs";
  import resolve from "@rollup/plugin-node-resolve";
  export default {
    input: "main.js",
    plugins: [resolve({ preferBuiltins: true, exportConditions: ["node"] }), commonjs()],
    output: [
      { format: "es", dir: "out/es", entryFileNames: "main.mjs", chunkFileNames: "[hash].mjs" },
      { format: "cjs", dir: "out/cjs", entryFileNames: "main.cjs", chunkFileNames: "[hash].cjs" },
      { format: "es", file: "out/one.mjs", inlineDynamicImports: true },
      { format: "cjs", file: "out/one.cjs", inlineDynamicImports: true },
    ],
  };`;

const manifest = (dependencies) => JSON.stringify({ type: "module", dependencies });

test("Rollup's bundles work on PostgreSQL, and on SQLite where its driver is", async ({
  createHost,
}) => {
  const host = createHost({
    "package.json": manifest({
      rollup: "^4.50.0",
      "@rollup/plugin-commonjs": "^29.0.0",
      "@rollup/plugin-node-resolve": "^16.0.0",
    }),
    "rollup.config.js": ROLLUP_CONFIG,
    "main.js": BUNDLED_HOST,
  });
  await host.install();
  await host.run("npx rollup --config");

  for (const bundle of ["es/main.mjs", "cjs/main.cjs", "one.mjs", "one.cjs"]) {
    const deployed = createHost({});
    cpSync(host.path("out"), deployed.root, { recursive: true });
    const run = async (env) => JSON.parse(await deployed.run(`node ${bundle}`, env));
    expect(await run(await newDatabase("PostgreSQL")), bundle).toEqual(SERVED);
    expect(await run(), bundle).toEqual({
      error: expect.stringContaining("npm install better-sqlite3"),
      changedGlobals: [],
    });
    symlinkSync(host.path("node_modules"), deployed.path("node_modules"));
    expect(await run(), bundle).toEqual(SERVED);
  }
});

test("Bun works on PostgreSQL, and says that SQLite needs Node", async ({ createHost }) => {
  const host = createHost({ "package.json": manifest({ bun: "^1.5.0" }), "main.js": BUNDLED_HOST });
  await host.install();
  const [build] = readdirSync(host.path("node_modules/@oven")).sort();
  const bun = host.path("node_modules/@oven", build, "bin/bun");
  const run = async (env) => JSON.parse(await host.run([bun, "main.js"], env));
  expect(await run(await newDatabase("PostgreSQL"))).toEqual(SERVED);
  expect(await run()).toEqual({ error: expect.stringContaining("needs Node"), changedGlobals: [] });
});
