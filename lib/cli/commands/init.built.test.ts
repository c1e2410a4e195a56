import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { createApplication } from "../../../test/application.ts";

const manifest = (name, type = undefined) =>
  JSON.stringify({ type, dependencies: { [name]: "*" } });
const read = (app, path) => readFileSync(join(app.root, path), "utf8");
const ROUTE = "admin/settings/[[...path]]/route";

const ASK = `.then(({ dialboard }) => dialboard.fetch(new Request("http://a/admin/settings/api/v1/registries")))
  .then((reply) => console.log(reply.status))`;

test.each([
  ["CommonJS", undefined],
  ["ES modules", "module"],
])("in Express with %s and no TypeScript, the files run and let nobody in", async (_, type) => {
  const app = createApplication({
    "package.json": manifest("express", type),
    "main.mjs": `import("./lib/dialboard.js")${ASK}`,
  });
  await app.command("init");
  expect((await app.node("main.mjs")).stdout).toBe("401\n");
  expect((await app.command("check")).stdout).toMatch(/settings.js .* 2 registered.*No problems/s);
});

test.each([
  ["next", undefined, { module: "esnext" }, "./dialboard.generated"],
  ["express", "module", { module: "nodenext" }, "./dialboard.generated.js"],
  [
    "express",
    "module",
    { module: "nodenext", allowImportingTsExtensions: true },
    "./dialboard.generated.ts",
  ],
])(
  "in %s of type %s with %j, an import is written as %s",
  async (host, type, compilerOptions, written) => {
    const app = createApplication({
      "package.json": manifest(host, type),
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "src/app/page.tsx": "",
    });
    await app.command("init");
    expect(read(app, "src/lib/dialboard.ts")).toContain(`import "${written}";`);
  },
);

test.each([
  [["@nestjs/core", "express"], "src", 'app.use("/admin/settings", dialboard.node)'],
  [["fastify"], "src", "app.register(dialboard.fastify)"],
  [["koa"], "src", "ctx.respond = false"],
  [["hono"], "src", "dialboard.fetch(c.req.raw)"],
  [["@sveltejs/kit"], "src", "Wrote src/routes/admin/settings/[...path]/+server.js"],
  [["express", "@react-router/dev"], "app", 'route("admin/settings/*", "routes/dialboard.js")'],
  [["nuxt"], "server", "moduleSideEffects"],
  [[], "src", "npx dialboard start"],
])("with %j, init writes into %s, and prints the next step", async (names, folder, step) => {
  const dependencies = Object.fromEntries(names.map((name) => [name, "*"]));
  const app = createApplication({
    "package.json": JSON.stringify({ type: "module", dependencies }),
    [`${folder}/main.js`]: "",
  });
  expect((await app.command("init")).stdout).toContain(step);
  expect(existsSync(join(app.root, "lib"))).toBe(false);
  const { stdout } = await app.command("check");
  expect(stdout).toContain(`${folder}/lib/definitions/settings.`);
  expect(stdout).toContain("No problems");
  await expect(app.command("init")).rejects.toThrow("is already there");
});

test("init adds what is missing, and overwrites nothing", async () => {
  const app = createApplication({
    "package.json": manifest("next"),
    "tsconfig.json": "{}",
    "lib/definitions/own.ts": "export {};",
    ".env": "DIALBOARD_DATA_DIR=./var/settings",
    [`app/${ROUTE}.js`]: "// Mine",
  });
  const { stdout } = await app.command("init");
  expect(stdout.match(/^(Wrote|Kept) [^,\n]+/gm)).toEqual([
    "Wrote lib/dialboard.generated.ts",
    "Wrote lib/dialboard.ts",
    `Kept app/${ROUTE}.js`,
  ]);
  expect(read(app, `app/${ROUTE}.js`)).toBe("// Mine");
  expect(read(app, ".gitignore")).toBe("var/settings/\n");
  await expect(app.command("init")).rejects.toThrow("is already there");
});

test("generate imports definitions, plugins and installed apps, and check says when it is stale", async () => {
  const from = 'import { catalog, defineRegistry } from "dialboard";';
  const app = createApplication({
    "dialboard.config.js": 'export default { apps: ["addon"] };',
    "lib/definitions/r.js": `${from} export const r = defineRegistry("r", { load: { patterns: ["plugins/*.js"], module: "r" } });`,
    "plugins/a.js": `${from} catalog.get("r").register("a", 1);`,
    "node_modules/addon/package.json": '{ "type": "module", "exports": { "./r": "./build/r.js" } }',
    "node_modules/addon/build/r.js": `${from} catalog.get("r").register("addon", 2);`,
    "main.js": `import "./lib/dialboard.generated.js"; import { r } from "./lib/definitions/r.js";
      console.log(r.keys().join(), await r.resolve("a"));`,
  });
  const path = "lib/dialboard.generated.js";
  await app.command("generate");
  expect(read(app, path)).toContain('from "addon/r"');
  expect((await app.node("main.js")).stdout).toBe("addon,a 1\n");

  // Neither a formatter nor a new entry in a known file makes it wrong.
  writeProject(
    {
      [path]: read(app, path).replaceAll('"', "'"),
      "plugins/a.js": `${read(app, "plugins/a.js")} defineRegistry("new");`,
    },
    app.root,
  );
  expect((await app.command("check")).stderr).toContain("lacks the source files");

  writeProject({ "plugins/b.js": 'throw new Error("Broken")' }, app.root);
  await expect(app.command("generate")).rejects.toThrow(
    /Nothing was generated.*plugins\/b.js:1: Broken/,
  );
  writeProject({ "plugins/b.js": "" }, app.root);
  rmSync(join(app.root, "plugins/a.js"));
  await expect(app.command("check")).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`${path}: This file is stale`),
  });
});
