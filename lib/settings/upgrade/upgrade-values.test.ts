import { expect, test, vi } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { definitions, openProject, succeeds } from "../../../test/project.ts";
import { codeAccess } from "../../access/access.ts";
import * as library from "../../index.ts";
import { discoverDefinitions } from "../../runtime/project/discover-definitions.ts";
import { openProjectForReading } from "../../runtime/project/open-project.ts";
import { buildOverview } from "../inspect/overview.ts";
import { createValueScan } from "../inspect/value-scan.ts";

const entry = (key, options = "schema: z.json(), default: 0") =>
  `user.entry("${key}", { ${options} });`;
const redefine = (project, code) =>
  writeProject({ "lib/definitions/main.ts": definitions(code) }, project.root);

test("renamedFrom carries values, locks, history and old keys over, once, from two connections at a time", async () => {
  const project = await openProject(entry("old"));
  const { admin } = project;
  await admin.set("user?owner=x", "old", 2);
  await admin.change("user", { key: "old", value: 1 }, { key: "old", locked: true });
  redefine(project, entry("new", 'schema: z.int(), default: 0, renamedFrom: ["older", "old"]'));

  const copy = await openProjectForReading(project.locate(), () =>
    discoverDefinitions(project.root, library),
  );
  expect((await buildOverview(copy, createValueScan(copy), codeAccess(copy))).problems).toEqual([]);
  expect((await project.rows("values")).map(({ key }) => key)).toEqual(["old", "old"]);

  await Promise.all([project.openAnother(), project.openAnother()]);
  await project.restart();
  expect((await admin.read("user")).values).toEqual({
    new: { value: 1, source: "shared", version: 1, locked: true },
  });
  expect(
    (await admin.get("/history?registry=user&key=old")).body.changes.map(({ key }) => key),
  ).toEqual(["new", "new", "new"]);
  const { values } = (await admin.change("user", { key: "old", locked: false })).body;
  expect(values.old).toEqual(values.new);
  expect(await admin.read("user?owner=x", "old")).toEqual({
    value: 2,
    source: "owner",
    version: 1,
  });
});

test("a rename never overwrites, and what it can't move is an orphan", async () => {
  const project = await openProject(entry("old") + entry("new"));
  await project.admin.change("user", { key: "old", value: 1 }, { key: "new", value: 2 });
  await project.restart(entry("new", 'schema: z.int(), default: 0, renamedFrom: "old"'));
  expect((await project.admin.read("user", "new")).value).toBe(2);
  expect((await project.admin.get("/overview")).body.problems).toMatchObject([
    { kind: "orphan", key: "old" },
  ]);

  await project.restart(
    entry("old") + entry("new", 'schema: z.int(), default: 0, renamedFrom: "old"'),
  );
  expect((await project.admin.get("/overview")).body.problems).toMatchObject([
    { kind: "entry", message: expect.stringContaining('"old"') },
  ]);
});

test("migrate upgrades invalid values once, even from two connections, and keeps those it can't upgrade", async () => {
  vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const project = await openProject(entry("n"));
  const { admin } = project;
  for (const [owner, value] of [
    ["a", "5"],
    ["b", 6],
    ["c", "x"],
  ])
    await admin.set(`user?owner=${owner}`, "n", value);
  await admin.change("user", { key: "n", locked: true });
  redefine(
    project,
    entry(
      "n",
      "schema: z.int(), default: 0, migrate: async (old) => { await new Promise((r) => setTimeout(r, 50)); return old * 10 }",
    ),
  );
  await Promise.all([project.openAnother(), project.openAnother()]);
  await project.restart();

  expect(
    (await project.rows("values"))
      .filter(({ owner }) => owner)
      .sort((a, b) => a.owner.localeCompare(b.owner))
      .map(({ value, version }) => [value, version]),
  ).toEqual([
    ["50", 2],
    ["6", 1],
    ['"x"', 1],
  ]);
  expect((await project.log()).filter(({ via }) => via === "code")).toMatchObject([
    { owner: "a", before: "5", after: 50 },
  ]);
  expect((await admin.get("/overview")).body.problems).toMatchObject([
    { kind: "value", owner: "c" },
  ]);
  expect(process.emitWarning.mock.calls[0][0]).toContain("n: migrate failed");
});

test("purging removes only orphans and invalid values, and the history keeps them", async () => {
  const project = await openProject(entry("n") + entry("gone"));
  const { admin } = project;
  await admin.change("user?owner=a", { key: "n", value: "bad" }, { key: "gone", value: 1 });
  await admin.set("user?owner=b", "n", 2);
  const purge = (key, query = "") => admin.post(`/purge${query}`, { registry: "user", key });

  await project.restart("throw 1");
  expect((await purge("gone")).body.detail).toContain("A file failed to load");
  await project.restart(entry("n", "schema: z.int(), default: 0"));
  expect((await purge("n", "?dryRun=true")).body.changes).toMatchObject([
    { owner: "a", action: "reset", before: "bad" },
  ]);
  expect((await admin.get("/overview")).body.problems).toHaveLength(2);
  await Promise.all([purge("n"), purge("gone")]);
  expect([
    (await admin.get("/overview")).body.problems,
    (await admin.read("user?owner=b", "n")).value,
  ]).toEqual([[], 2]);
  expect(
    (await project.log())
      .filter(({ action }) => action === "reset")
      .map(({ before }) => before)
      .sort(),
  ).toEqual([1, "bad"]);
});

test("a layer that a rename leaves behind keeps its history apart, and never comes back", async () => {
  const project = await openProject(entry("old") + entry("new"));
  const { admin } = project;
  await admin.change("user", { key: "old", value: 1 }, { key: "new", value: 2 });
  await admin.change("user", { key: "new", reset: true });
  await project.restart(entry("new", 'schema: z.int(), default: 0, renamedFrom: "old"'));
  expect((await admin.read("user", "new")).source).toBe("default");
  expect((await project.log()).map(({ key }) => key)).toEqual(["old", "new", "new"]);
});

test("a revert to before a migration migrates the value", async () => {
  const project = await openProject(entry("n"));
  for (const value of [1, 2]) await project.admin.set("user", "n", value);
  await project.restart(entry("n", 'schema: z.string(), default: "", migrate: (old) => old + "s"'));
  await project.admin.post("/history/revert", { change: (await project.log())[1].id });
  expect((await project.admin.read("user", "n")).value).toBe("1s");
});

test("while a file fails to load, no export or erasure silently skips its values", async () => {
  const source =
    'defineSettings("profile", { owner: "user" }).entry("n", { schema: {}, default: 0 });';
  const project = await openProject(source);
  const { admin } = project;
  const { id } = await project.account("member");
  await admin.set(`profile?owner=${id}`, "n", 1);
  const statuses = async () => [
    (await admin.get("/export")).status,
    (await admin.send("DELETE", `/accounts/${id}`)).status,
  ];
  await project.restart(`${source} throw 1`);
  expect(await statuses()).toEqual([409, 409]);
  await project.restart(source);
  expect(await statuses()).toEqual([200, 200]);
});

test("an import names a key that is given twice, a misspelt layer, and YAML's traps", async () => {
  const { admin } = await openProject(entry("new", 'schema: {}, default: 0, renamedFrom: "old"'));
  const refusal = async (user) =>
    (await admin.post("/import", `format: 1\nregistries:\n  user: ${user}`)).body.detail;
  expect(await refusal("{ shard: {}, shared: { old: 1, new: 2 } }")).toBe(
    `user: shard: Must be "shared", "locks", "groups", "owners" or "members"; user: new: Also appears under this entry's former key`,
  );
  expect(await refusal("*hunter2")).toMatch(/^Line 3: No anchor has this name/);
  expect(await refusal("{{ y }}")).toMatch(/^Line 3: A key must be text/);
});

test("owners' values are orphans once their registry has no owners, and a purge unlocks an orphan", async () => {
  const team = (options) =>
    `const team = defineSettings("team", ${options}); team.entry("n", { schema: {}, default: 0 });`;
  const project = await openProject(`${team('{ owner: "team" }')} ${entry("gone")}`);
  const { admin } = project;
  for (const at of ["team", "team?owner=a"]) await succeeds(admin.set(at, "n", 1));
  await succeeds(admin.change("user", { key: "gone", locked: true }));
  await project.restart(team("{}"));
  expect((await admin.get("/overview")).body.problems).toMatchObject([
    { kind: "orphan", message: expect.stringContaining("no longer has owners") },
  ]);
  await admin.post("/purge", { registry: "team", key: "n" });
  await admin.post("/purge", { registry: "user", key: "gone" });
  expect(
    (await project.rows("values")).filter(({ value, lock }) => value ?? lock !== null),
  ).toMatchObject([{ registry: "team", owner: "" }]);
});

const limits = (options) => `
  const limits = user.section("limits", { validate: ({ low, high }) => Number(low) <= Number(high) });
  limits.entry("low", { ${options}, default: 1 });
  limits.entry("high", { ${options}, default: 10 });
  user.entry("other", { ${options}, default: 0 });`;

test("a layer migrates as one change set, and a refused section holds back no other entry", async () => {
  vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const project = await openProject(limits("schema: {}"));
  const { admin } = project;
  const save = (at, high) =>
    succeeds(
      admin.change(
        at,
        { key: "limits.low", value: "50" },
        { key: "limits.high", value: high },
        { key: "other", value: "7" },
      ),
    );
  await save("user?owner=a", "100");
  await save("user?owner=b", "1e3");
  await project.restart(limits("schema: z.int(), migrate: (old) => Number.parseInt(old)"));
  const read = async (at) => Object.values((await admin.read(at)).values).map(({ value }) => value);
  expect([await read("user?owner=a"), await read("user?owner=b")]).toEqual([
    [50, 100, 7],
    [1, 10, 7],
  ]);
  const migrated = (await project.log()).filter(
    ({ via, owner }) => via === "code" && owner === "a",
  );
  expect(migrated.map(({ changeSet }) => changeSet)).toEqual(Array(3).fill(migrated[0].changeSet));
});

test("an export from before a migration is migrated as it is imported", async () => {
  const project = await openProject(entry("n"));
  await succeeds(project.admin.set("user?owner=a", "n", 5));
  const file = await succeeds(project.admin.get("/export?owners=true"));
  await project.restart(
    entry("n", 'schema: z.string(), default: "", migrate: (old, { owner }) => owner + old'),
  );
  await succeeds(project.admin.set("user?owner=a", "n", "other"));
  await succeeds(project.admin.post("/import", file));
  expect((await project.admin.read("user?owner=a", "n")).value).toBe("a5");
});

test("a secret that is renamed while the key is wrong is an error, and reads again with the right key", async () => {
  const env = { DIALBOARD_SECRET: "the right key, which is long enough" };
  const secret = "schema: z.int(), default: 0, secret: true";
  const project = await openProject(entry("a", secret), {}, env);
  const reader = await project.withToken("viewer", { readSecrets: true });
  await succeeds(project.admin.set("user", "a", 5));
  env.DIALBOARD_SECRET = "the wrong key, which is long enough";
  await project.restart(entry("b", `${secret}, renamedFrom: "a"`));
  await project.restart(entry("c", `${secret}, renamedFrom: "b"`));
  expect((await reader.read("user", "c")).detail).toContain("encrypted with another key");
  env.DIALBOARD_SECRET = "the right key, which is long enough";
  await project.restart();
  expect((await reader.read("user", "c")).value).toBe(5);
});
