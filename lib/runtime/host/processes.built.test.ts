// What only a process of its own can show: reloads, freezes, cold starts and exiting.
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../../scripts/checkout.mjs";
import { createApplication } from "../../../test/application.ts";
import { newDatabase } from "../../../test/databases.ts";

const IMPORTS = `import { catalog, defineRegistry, defineSettings, globalSettings as site, z } from "dialboard";
  import { createDialboard } from "dialboard/server";`;
const KEY = '{ registry: "global", key: "n" }';
const entry = (name, value, more = "") =>
  `site.entry("${name}", { schema: z.int(), default: ${value}, ${more} });`;

async function resultOf(files, script) {
  const app = createApplication({
    ...Object.fromEntries(Object.entries(files).map(([name, code]) => [name, IMPORTS + code])),
    "main.js": `${IMPORTS} import fs from "node:fs"; let loads = 0;
      const load = (file) => import(file + "?" + loads++).then(() => "loaded", (error) => error.message);
      const edit = (file, code) => fs.writeFileSync(file, ${JSON.stringify(IMPORTS)} + code);
      console.log(JSON.stringify(await (async () => { ${script} })()));`,
  });
  return JSON.parse((await app.node("main.js")).stdout);
}

describe("a file that is evaluated again", () => {
  test("replaces its declarations, and drops those that it no longer has", async () => {
    const declare = (code) =>
      `defineSettings("team"); defineRegistry("r").register("a", 1); ${code}`;
    const result = await resultOf(
      { "a.js": declare(`${entry("n", 1)} ${entry("old", 2)}`), "b.js": entry("other", 3) },
      `const { settings } = createDialboard({ inMemory: true });
       const outcomes = [await load("./a.js"), await load("./b.js"), await load("./a.js")];
       const before = await settings.getAll(site);
       edit("a.js", ${JSON.stringify(declare(entry("n", 5)))});
       return [[...outcomes, await load("./a.js")], before, await settings.getAll(site)];`,
    );
    expect(result).toEqual([
      Array(4).fill("loaded"),
      { n: 1, old: 2, other: 3 },
      { n: 5, other: 3 },
    ]);
  });

  test("runs its section's rule once", async () => {
    const issues = await resultOf(
      {
        "a.js":
          'site.section("s", { validate: () => "No" }).entry("n", { schema: {}, default: 1 });',
      },
      `await load("./a.js"); await load("./a.js");
       return createDialboard({ inMemory: true }).settings.set(site.get("n"), 2).catch((error) => error.issues);`,
    );
    expect(issues).toMatchObject([{ message: "No" }]);
  });

  test.each([
    ["another file", entry("n", 2)],
    ["one file twice", entry("m", 1) + entry("m", 1)],
    ["a loop", 'const r = defineRegistry("r"); for (const each of [1, 2]) r.register("a", each);'],
    [
      "a function that is called twice",
      `\nconst add = () => { ${entry("m", 1)} }; await Promise.resolve().then(add).then(add);`,
    ],
  ])("is not confused with a key that %s declares", async (_, code) => {
    const result = await resultOf(
      { "a.js": entry("n", 1), "b.js": code },
      'await load("./a.js"); return load("./b.js");',
    );
    expect(result).toMatch(/is declared in [ab].js:\d and again in b.js/);
  });

  test("in a build without source maps, must declare the same", async () => {
    const files = {
      ".next/page.js": entry("n", 1),
      ".next/route.js": `\n${entry("n", 1)}`,
      ".next/other.js": entry("n", 2),
    };
    const result = await resultOf(
      files,
      `const all = []; for (const file of ${JSON.stringify(Object.keys(files))}) all.push(await load("./" + file)); return all;`,
    );
    expect(result).toEqual([
      "loaded",
      "loaded",
      expect.stringContaining("and again in .next/other.js"),
    ]);
  });
});

test("import and require share one catalog, and Dialboard changes no global", async () => {
  const app = createApplication({
    "a.cjs": 'require("dialboard").globalSettings.entry("n", { schema: {}, default: 7 });',
    "main.js": `const state = () => [...["Request", "Response", "Headers", "fetch", "console"].map((name) => globalThis[name]),
        Object.keys(globalThis).filter((name) => !name.includes("zod")).join(), process.exit, Error.prepareStackTrace, Error.stackTraceLimit, process.eventNames().join()];
      const before = state();
      const { createDialboard } = await import("dialboard/server");
      await import("./a.cjs");
      const dialboard = createDialboard({ identify: () => ({ id: "1", role: "viewer" }) });
      const server = (await import("node:http")).createServer(dialboard.node).listen(0, "127.0.0.1");
      await new Promise((resolve) => server.on("listening", resolve));
      const reply = await fetch("http://127.0.0.1:" + server.address().port + "/api/v1/registries/global/values/n");
      const { value } = await reply.json();
      server.close().closeAllConnections();
      console.log(JSON.stringify([value, state().filter((each, index) => each !== before[index]).map(String)]));`,
  });
  expect(JSON.parse((await app.node("main.js")).stdout)).toEqual([7, []]);
});

test("during next build, reads create nothing and ask for a dynamic page, and writes are refused", async () => {
  const app = createApplication(
    {
      "lib/definitions/a.js": IMPORTS + entry("n", 1),
      "main.js": `${IMPORTS} import { openSettings } from "dialboard"; import "./lib/definitions/a.js";
      const seen = []; globalThis.fetch = async (_, { cache }) => seen.push(cache);
      for (const settings of [createDialboard().settings, await openSettings()])
        seen.push(await settings.get(${KEY}), await settings.set(${KEY}, 2).catch((error) => error.messageCode));
      console.log(JSON.stringify(seen));`,
    },
    { NEXT_PHASE: "phase-production-build" },
  );
  const each = ["no-store", "no-store", 1, "write_during_build"];
  expect(JSON.parse((await app.node("main.js")).stdout)).toEqual([...each, ...each]);
  expect(existsSync(join(app.root, ".dialboard"))).toBe(false);
});

describe.each(["SQLite", "PostgreSQL"])("on %s", (database) => {
  const create = async (files) =>
    createApplication(files, { ...(await newDatabase(database)), DIALBOARD_HISTORY_DAYS: "30" });
  const opening = (more = "") => `${IMPORTS} ${entry("n", 1, more)}
    const dialboard = createDialboard({ identify: () => undefined }), { settings } = dialboard;`;

  test("a process ends by itself after reading, serving and subscribing", async () => {
    const app = await create({
      "main.js": `${opening()} settings.subscribe(() => {}); await settings.set(${KEY}, 2);
        console.log(await settings.get(${KEY}), (await dialboard.fetch(new Request("http://a/api/health"))).status);`,
    });
    expect((await app.node("main.js")).stdout).toBe("2 200\n");
  });

  test("the first read after a freeze is fresh", async () => {
    const app = await create({
      "write.js": `${opening()} await settings.set(${KEY}, 2); await new Promise((r) => setTimeout(r, 300));`,
      // A synchronous child stops this process's timers and sockets, as a freeze does. So does the clock.
      "main.js": `${opening()} await settings.get(${KEY}); await settings.get(${KEY});
        const { execFileSync } = await import("node:child_process");
        const frozenAt = performance.now(); performance.now = () => frozenAt;
        execFileSync(process.execPath, ["write.js"]);
        console.log(await settings.get(${KEY}));`,
    });
    expect((await app.node("main.js")).stdout).toBe("2\n");
  });

  test("many cold starts create the tables once, and migrate a value once", async () => {
    const history = `const { changes } = await (await createDialboard({ identify: () => ({ id: "a", role: "admin" }) })
      .fetch(new Request("http://a/api/v1/history"))).json(); console.log(changes.map((each) => each.newValue ?? each.after).join());`;
    const app = await create({
      "old.js": `${IMPORTS} site.entry("n", { schema: z.string(), default: "" }); await createDialboard().settings.set(${KEY}, "41");`,
      "new.js": `${opening("migrate: (old) => Number(old) + 1")} console.log(await settings.get(${KEY}));`,
      "history.js": `${opening()} ${history}`,
    });
    const together = (file) =>
      Promise.all(Array.from({ length: 6 }, async () => (await app.node(file)).stdout));
    await together("old.js");
    expect(await together("new.js")).toEqual(Array(6).fill("42\n"));
    expect((await app.node("history.js")).stdout).toBe("42,41\n");
  });
});

test("the first read after a freeze works although PostgreSQL has dropped the connections", async () => {
  const env = await newDatabase("PostgreSQL");
  const name = randomUUID();
  const dropAll = `const client = new (require(${JSON.stringify(join(ROOT, "node_modules/pg"))}).Client)(process.env.URL);
    client.connect()
      .then(() => client.query("select pg_terminate_backend(pid) from pg_stat_activity where application_name = '${name}'"))
      .then(({ rowCount }) => setTimeout(() => { console.log(rowCount > 1); client.end(); }, 1100));`;
  const app = createApplication(
    {
      "drop.cjs": dropAll,
      "main.js": `${IMPORTS} ${entry("n", 1)} const { settings } = createDialboard(); await settings.set(${KEY}, 2);
        (await import("node:child_process")).execFileSync(process.execPath, ["drop.cjs"], { stdio: "inherit" });
        console.log(await settings.get(${KEY}));`,
    },
    {
      ...env,
      URL: env.DIALBOARD_DATABASE_URL,
      DIALBOARD_DATABASE_URL: `${env.DIALBOARD_DATABASE_URL}&application_name=${name}`,
    },
  );
  expect((await app.node("main.js")).stdout).toBe("true\n2\n");
});
