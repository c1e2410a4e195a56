import { describe, expect, test } from "vitest";
import { createApplication } from "../../../test/application.ts";
import { openProject } from "../../../test/project.ts";

describe("in an application", () => {
  const registryFile = (load) => `import { defineRegistry } from "dialboard";
    export class Base {}
    export const plugins = defineRegistry("plugins", { load: ${load}, validate: (v) => v instanceof Base });`;
  const plugin = (key, more = "") => `import { Base, plugins } from "../registry.js";
    plugins.register("${key}", new Base()); globalThis.runs = (globalThis.runs ?? 0) + 1; ${more}`;
  async function run(files, script, load = '{ patterns: ["plugins/*"] }') {
    const app = createApplication({
      "registry.js": registryFile(load),
      ...files,
      "main.js": `import { plugins } from "./registry.js"; console.log(JSON.stringify(await (async () => { ${script} })()));`,
    });
    const { stdout, stderr } = await app.node("main.js");
    return { result: JSON.parse(stdout), stderr };
  }

  test("concurrent first uses load once, sharing the application's modules", async () => {
    const { result } = await run(
      {
        "plugins/a.js": plugin("a", "await new Promise((r) => setTimeout(r, 20));"),
        "plugins/b.ts": plugin("b", "enum Needs { Compiling }"),
      },
      `let early; try { plugins.keys() } catch (error) { early = error.code }
       const before = globalThis.runs ?? 0;
       await Promise.all([plugins.resolve("b"), plugins.resolve("a"), plugins.load()]);
       return [early, before, plugins.keys(), globalThis.runs];`,
    );
    expect(result).toEqual(["not_loaded", 0, ["a", "b"], 2]);
  });

  test("an eager registry loads before its first use, and force finds new files", async () => {
    const { result } = await run(
      { "plugins/a.js": plugin("a") },
      `while (!globalThis.runs) await new Promise((r) => setTimeout(r, 10));
       await plugins.load();
       (await import("node:fs")).writeFileSync("plugins/b.js", ${JSON.stringify(plugin("b"))});
       await plugins.load();
       const unforced = plugins.keys();
       await plugins.load({ force: true });
       return [unforced, plugins.keys(), globalThis.runs];`,
      '{ patterns: ["plugins/*"], eager: true }',
    );
    expect(result).toEqual([["a"], ["a", "b"], 2]);
  });

  test("a module that throws is reported and rolled back, but its imports stay registered", async () => {
    const { result, stderr } = await run(
      {
        "broken/hooks.js": `import "../good/hooks.js"; ${plugin("broken", '\nthrow new Error("No key");')}`,
        "good/hooks.js": plugin("good"),
        "empty/other.js": plugin("never"),
        "node_modules/addon/package.json":
          '{ "type": "module", "exports": { "./hooks": "./build/hooks.js" } }',
        "node_modules/addon/build/hooks.js": plugin("addon").replace("../", "../../../"),
      },
      "return [await plugins.load(), plugins.keys()];",
      '{ module: "hooks", apps: ["broken", "good", "empty", "addon", "typo"] }',
    );
    expect(result).toMatchObject([
      [
        { file: "typo", message: expect.stringContaining("neither a folder nor") },
        { file: "broken/hooks.js", line: 3, message: "No key" },
      ],
      ["good", "addon"],
    ]);
    expect(stderr).toContain("broken/hooks.js:3: No key");
  });

  test("importing the package loads neither Next nor a database driver", async () => {
    const app = createApplication({
      "main.cjs": `const { defineRegistry } = require("dialboard");
        require("dialboard/server").createDialboard();
        const heavy = () => Object.keys(require.cache).filter((file) => /node_modules.(next|react|better-|kysely|hono|esbuild)/.test(file));
        console.log(defineRegistry("r").register("a", "works"), heavy().length);
        require("dialboard").openSettings({ inMemory: true }).then(() => console.log(heavy().length > 0));`,
    });
    expect((await app.node("main.cjs")).stdout).toBe("works 0\ntrue\n");
  });
});

describe("in discovery", () => {
  const from = 'import { catalog, defineRegistry } from "dialboard";';
  const entriesOf = async ({ admin }, name) =>
    (await admin.get(`/registries/${name}`)).body.entries;
  const problemsOf = async ({ admin }) => (await admin.get("/overview")).body.problems;

  test("apps' registries come before their entries, whatever the order of apps and files", async () => {
    const project = await openProject({
      "dialboard.config.ts": 'export default { apps: ["a", "b", "c"] };',
      "a/handlers.ts": `${from} catalog.get("handlers").register("a", 1);`,
      "b/registries/index.mjs": `${from} defineRegistry("handlers", { load: { module: "handlers" } });`,
      "c/readme.md": "",
      "lib/definitions/early.ts": `${from} catalog.get("late").register("x", catalog.get("handlers").get("a"));`,
      "lib/definitions/late.ts": `${from} defineRegistry("late");`,
    });
    expect(await problemsOf(project)).toEqual([]);
    expect([await entriesOf(project, "handlers"), await entriesOf(project, "late")]).toMatchObject([
      [{ key: "a", file: "a/handlers.ts" }],
      [{ key: "x" }],
    ]);
  });

  test("a file may use a registry's entries, and its failure does not lose them", async () => {
    const project = await openProject({
      "lib/registry.ts": `${from} export const r = defineRegistry("r", { load: { patterns: ["plugins/*"] } });`,
      "plugins/card.ts": 'import { r } from "../lib/registry.ts"; r.register("card", 1);',
      "lib/definitions/a.ts":
        'import { r } from "../registry.ts"; await r.load(); throw new Error("Late");',
      "lib/definitions/b.ts": `${from} import { r } from "../registry.ts"; defineRegistry("saw").register(r.keys(), 1);`,
    });
    expect(await problemsOf(project)).toMatchObject([{ message: "Late" }]);
    expect([await entriesOf(project, "r"), await entriesOf(project, "saw")]).toMatchObject([
      [{ key: "card" }],
      [{ key: "card" }],
    ]);
  });

  test("an installed app's inner files register in every discovery", async () => {
    const project = await openProject({
      "dialboard.config.ts": 'export default { apps: ["@acme/app"] };',
      "node_modules/@acme/app/package.json": '{ "type": "module" }',
      "node_modules/@acme/app/registries.js": 'export * from "./inner.js";',
      "node_modules/@acme/app/inner.js": `${from} export const csv = defineRegistry("r").register(function csv() {}); @((c) => c) class C {}`,
    });
    await project.restart();
    expect(await entriesOf(project, "r")).toMatchObject([{ key: "csv" }]);
  });

  test("rolling back a failed file restores the entries that it replaced or removed", async () => {
    const project = await openProject({
      "lib/definitions/a.ts": `${from} export const r = defineRegistry("r"); for (const key of "abc") r.register(key, 1);`,
      "lib/definitions/b.ts": `import { r } from "./a.ts"; r.register(["b", "z"], 2, { replace: true }); r.unregister("a"); r.clear(); r.register("d", 1); throw "no";`,
    });
    expect(await entriesOf(project, "r")).toMatchObject(
      ["a", "b", "c"].map((key) => ({ key, aliases: [], file: "lib/definitions/a.ts" })),
    );
  });

  test.each(["ts", "js"])(
    "standard decorators work in a .%s file, and keep their line numbers",
    async (kind) => {
      const project = await openProject({
        [`lib/definitions/a.${kind}`]: `${from}
        const r = defineRegistry("r", { key: (c) => c.id });
        const named = (method, context) => () => context.name;

        @r.register
        class A { static id = new this().first(); @named first() {} }

        export @r.as(["b", "alias"]) class B {}`,
        [`lib/definitions/b.${kind}`]: '@((c) => c) class C {}\n\nthrow new Error("Late");',
        [`lib/definitions/c.${kind}`]: "@((c) => c) class C {}\nconst = ;",
      });
      expect(await problemsOf(project)).toMatchObject([{ line: 3, message: "Late" }, { line: 2 }]);
      expect(await entriesOf(project, "r")).toMatchObject([
        { key: "first", kind: "class", line: 6 },
        { key: "b", aliases: ["alias"], line: 8 },
      ]);
    },
  );
});
