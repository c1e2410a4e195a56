// The command must load whatever the application itself can.
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../../scripts/checkout.mjs";
import { createApplication } from "../../../test/application.ts";
import { openProject } from "../../../test/project.ts";

const declare = (imports, value = "value") =>
  `import { globalSettings } from "dialboard"; ${imports};
  globalSettings.entry("a", { schema: {}, default: ${value} });`;
const tsconfig = (compilerOptions, more = {}) => JSON.stringify({ ...more, compilerOptions });
const ESM = { "package.json": '{ "type": "module" }' };
const [A_TS, A_JS] = ["ts", "js"].map((ext) => `lib/definitions/a.${ext}`);

function link(root, name, installed = name) {
  mkdirSync(join(root, "node_modules"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules", installed), join(root, "node_modules", name));
}

async function defaultIn(files, packages = {}) {
  const project = await openProject({ "lib/definitions/empty.ts": "" });
  for (const [name, installed] of Object.entries(packages)) link(project.root, name, installed);
  await project.restart(files);
  expect((await project.admin.get("/overview")).body.problems).toEqual([]);
  return (await project.admin.read("global", "a")).value;
}

const ENTITY = `const Column = () => (target, name) => { (target.constructor.columns ??= []).push(name); };
  export class User { @Column() id!: number; constructor(@((() => {}) as any) name?: string) {} }`;

test.each([
  [
    "a tsconfig that extends a package which is not installed",
    {
      "tsconfig.json": `// Comment\n${tsconfig({ paths: { "@/*": ["./src/*"] } }, { extends: "@acme/tsconfig/base" })}`,
      "src/value.ts": "export const value: number = 1;",
      [A_TS]: declare('import { value } from "@/value"'),
    },
  ],
  [
    "aliases from an extended file, baseUrl and package.json",
    {
      "package.json": '{ "imports": { "#c": "./src/c.ts" } }',
      "tsconfig.json": '{ "extends": "./config/base" }',
      "config/base.json": tsconfig({ baseUrl: "../src", paths: { "~b": ["deep/b"] } }),
      "src/a/index.ts": 'export * from "~b";',
      "src/deep/b.ts": 'export { value } from "#c";',
      "src/c.ts": "export const value = 1;",
      [A_TS]: declare('import { value } from "a"'),
    },
  ],
  [
    "a JavaScript project with jsconfig.json, JSX and JSON",
    {
      "jsconfig.json": tsconfig({ paths: { "@/*": ["./*"] } }),
      "node_modules/react/jsx-runtime.js": "exports.jsx = () => null;",
      "data.json": '{ "one": 1 }',
      "ui.js":
        'import data, { one } from "./data.json" with { type: "json" }; export const value = data.one * one, tag = <b />;',
      [A_JS]: declare('import { value } from "@/ui"'),
    },
  ],
  [
    "server-only, and a .tsx file that imports styles, an image and a font",
    {
      "node_modules/react/jsx-runtime.js": "exports.jsx = () => null;",
      "logo.svg": "<svg/>",
      "ui.tsx": `"use client"; import "pkg/all.css"; import css from "./ui.module.scss"; import logo from "./logo.svg";
        import { Inter } from "next/font/google";
        export const value = 1, Logo = <img src={logo} className={css.logo + Inter({}).className} />;`,
      [A_TS]: declare('import "server-only"; import { value } from "./../../ui"'),
    },
  ],
  [
    "packages that only a bundler can load",
    {
      "node_modules/server-only/index.js": 'throw new Error("Not from a Client Component");',
      "node_modules/framework/headers.js": 'require("server-only"); exports.one = 1;',
      "node_modules/auth/package.json": '{ "type": "module", "exports": "./index.js" }',
      "node_modules/auth/index.js":
        'import "./a.css"; export { one as value } from "framework/headers";',
      [A_TS]: declare('import { value } from "auth"'),
    },
  ],
  [
    "experimental decorators",
    {
      "tsconfig.json": tsconfig({ experimentalDecorators: true }),
      "user.ts": ENTITY,
      [A_TS]: declare('import { User } from "../../user.js"', "User.columns.length"),
    },
  ],
  [
    "require() of an ES module",
    {
      ...ESM,
      "value.js": "export const value = 1;",
      "bridge.cjs": 'module.exports = require("./value.js").value;',
      [A_JS]: declare(
        'import one from "../../bridge.cjs"; import { createRequire } from "node:module"; const require = createRequire(import.meta.url)',
        'one * require("../../value.js").value',
      ),
    },
  ],
  [
    "one copy of a class, however it is imported",
    {
      "base.js": "module.exports = class Base {};",
      "check.cjs": 'exports.isBase = (value) => value instanceof require("./base");',
      "plugin.mts": 'import Base from "./base.js"; export default new (class extends Base {})();',
      [A_TS]: declare(
        'import { isBase } from "../../check.cjs"; const { default: plugin } = await import("../../plugin.mjs")',
        "Number(isBase(plugin))",
      ),
    },
  ],
  [
    "a cycle through an index file",
    {
      "models/index.ts": 'export * from "./base"; export * from "./child";',
      "models/base.ts": "export class Base { static value = 1 }",
      "models/child.ts": 'import { Base } from "."; export class Child extends Base {}',
      [A_TS]: declare('import { Child } from "../../models"', "Child.value"),
    },
  ],
  [
    "every form of export, and a function that a cycle calls early",
    {
      "x.ts": `#!/usr/bin/env node
        import { early } from "./y"; export * from "./y"; export * as y from "./y"; export { early as again } from "./y";
        export function hoisted() { return 1 } export let count = 0; export const [first] = [early], add = () => count++;
        export default class { static one = 1 }; const odd = 1; export { odd as "an odd name" };`,
      "y.ts": 'import { hoisted } from "./x"; export const early = hoisted();',
      [A_TS]: declare(
        'import X, { add, count, first, y, again, early, "an odd name" as odd } from "../../x"; add()',
        "X.one * count * first * y.early * again * early * odd",
      ),
    },
  ],
  [
    "CommonJS definitions that share a section",
    {
      "lib/definitions/b.js":
        'exports.site = require("dialboard").globalSettings; exports.folder = __dirname;',
      [A_JS]: 'require("./b").site.entry("a", { schema: {}, default: 1 }); return;',
    },
  ],
])("definitions load with %s", async (_, files) => {
  expect(await defaultIn(files)).toBe(1);
});

test("decorators get their metadata from the project's TypeScript", async () => {
  const files = {
    "tsconfig.json": tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
    "user.ts": `export const types = [];
      Reflect.metadata = (key, type) => () => { if (key === "design:type") types.push(type.name); };
      ${ENTITY} delete Reflect.metadata;`,
    [A_TS]: declare('import { types } from "../../user"', "types"),
  };
  expect(await defaultIn(files, { typescript: "typescript" })).toEqual(["Number"]);
});

test.each([
  ["arktype", 'import { type } from "arktype"', 'type("number")'],
  [
    "valibot",
    'import * as v from "valibot"; import { toStandardJsonSchema } from "@valibot/to-json-schema"',
    "toStandardJsonSchema(v.number())",
  ],
  ["zod-4.0", 'import z from "zod-4.0"', "z.number()"],
])("a discovered entry takes a schema from %s", async (name, imports, schema) => {
  const files = { [A_TS]: declare(imports, "1").replace("schema: {}", `schema: ${schema}`) };
  expect(await defaultIn(files, { [name]: name, "@valibot": "@valibot" })).toBe(1);
});

test("a helper gets the project's own zod", async () => {
  const files = { [A_TS]: declare('import { z } from "zod"', '"_zod" in z.string()') };
  expect([await defaultIn(files, { zod: "zod-3" }), await defaultIn(files)]).toEqual([false, true]);
});

const check = (app, ...args) =>
  app
    .command("check", "--json", ...args)
    .catch((error) => error)
    .then(({ stdout }) => JSON.parse(stdout));

test("a file that exits, prints or fails in the background is a problem, and the rest load", async () => {
  const app = createApplication({
    "lib/definitions/1.ts": 'process.stdout.write("Checking"); console.log("…"); process.exit(3);',
    "lib/definitions/2.ts": `import { EventEmitter } from "node:events";
      await new Promise(() => setTimeout(() => new EventEmitter().emit("error", new Error("Waited")), 5));`,
    [A_TS]: declare("const value = 1"),
    "lib/definitions/z.ts": `import { EventEmitter } from "node:events";
      setInterval(() => new EventEmitter().emit("error", new Error("Refused")), 20);`,
    "main.js": `import { openSettings } from "dialboard"; const { exit } = process;
      (await import("node:fs")).rmSync("lib/definitions/z.ts");
      const value = await (await openSettings()).get({ registry: "global", key: "a" });
      console.log(value, exit === process.exit, process.listenerCount("uncaughtException"));`,
  });
  expect((await check(app)).problems).toMatchObject([
    { file: "lib/definitions/1.ts", line: 1, message: "It called process.exit(3)" },
    { file: "lib/definitions/2.ts", message: "Waited" },
    { file: "lib/definitions/z.ts", message: "Refused" },
  ]);
  expect((await app.node("main.js")).stdout).toMatch(/\n1 true 0\n$/);
});

test("a pattern that matches no file is a problem", async () => {
  const plugins = (folder) =>
    `defineRegistry("${folder}", { load: { patterns: ["${folder}/*.ts"] } });`;
  const app = createApplication({
    "dialboard.config.mjs": 'export default { patterns: ["lib/definitions/*", "setings/*.ts"] };',
    [A_TS]: `import { defineRegistry } from "dialboard"; ${plugins("empty")} ${plugins("typo")}`,
    "empty/readme.md": "",
  });
  expect((await check(app)).problems.map(({ file }) => file)).toEqual([
    "setings/*.ts",
    "typo/*.ts",
  ]);
  expect((await check(createApplication({}))).problems).toMatchObject([
    { message: expect.stringContaining("matches this pattern") },
  ]);
});

const READ = `import { openSettings } from "dialboard"; process.chdir("apps/web");
  console.log(await (await openSettings()).get({ registry: "global", key: "a" }).catch((error) => error.message));`;

test("the command and openSettings find the workspace's root, and read its .env files", async () => {
  const app = createApplication({
    "pnpm-workspace.yaml": "",
    ".env": "NAME=wrong\nDIALBOARD_DATA_DIR=data-$NAME\nPORT=80",
    ".env.local": "NAME=local",
    ".env.production": "DIALBOARD_DATA_DIR=production",
    "apps/web/package.json": "{}",
    [A_TS]: declare("", "process.env.PORT ?? 1"),
    "main.js": READ,
  });
  expect((await app.command("get", "global", "a")).stdout).toBe("1\n");
  await app.command("set", "global", "a", "2");
  expect((await app.node("main.js")).stdout).toBe("2\n");
  expect(existsSync(join(app.root, "data-local/dialboard.db"))).toBe(true);
});

test("in the wrong folder, openSettings says where it searched, and creates no database", async () => {
  const app = createApplication({
    "apps/web/package.json": "{}",
    [A_TS]: declare("", "1"),
    "main.js": READ,
  });
  expect((await app.node("main.js")).stdout).toMatch(
    /no entry "a".*searched lib\/definitions\/.* in .*apps.web/,
  );
  expect(existsSync(join(app.root, "apps/web/.dialboard"))).toBe(false);
});

test("a picked plugin in TypeScript extends the application's own class", async () => {
  const app = createApplication({
    "base.js": "export class Base {}",
    [A_JS]: `import { defineRegistry, field, globalSettings } from "dialboard";
      export const r = defineRegistry("r"), a = globalSettings.entry("a", { schema: field.pick(r), default: "b" });`,
    "lib/definitions/b.ts": `import { Base } from "../../base.js"; import { r } from "./a.js";
      enum Kind { B } r.register("b", new (class extends Base {})());`,
    "main.js": `import { openSettings } from "dialboard"; import { Base } from "./base.js"; import { a } from "./lib/definitions/a.js";
      console.log((await (await openSettings()).get(a)) instanceof Base);`,
  });
  expect((await app.node("main.js")).stdout).toBe("true\n");
});

test("openSettings finds CommonJS definitions that the application has already required", async () => {
  const app = createApplication({
    "package.json": "{}",
    "lib/definitions/section.js":
      'exports.shop = require("dialboard").globalSettings.section("shop");',
    [A_JS]: 'exports.a = require("./section").shop.entry("a", { schema: {}, default: 1 });',
    "main.js": `const { a } = require("./lib/definitions/a");
      require("dialboard").openSettings().then((settings) => settings.get(a)).then(console.log);`,
  });
  expect((await app.node("main.js")).stdout).toBe("1\n");
});
