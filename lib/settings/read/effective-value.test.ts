import { sql } from "kysely";
import { expect, test, vi } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";

const pageSize = (options = "default: 10") =>
  `user.entry("size", { schema: z.int(), ${options} });`;

test("false, 0, an empty text, an empty list and null each read back over a truthy default", async () => {
  const { admin } = await openProject(`site.entry("any", { schema: z.json(), default: "yes" });`);
  for (const [index, value] of [false, 0, "", [], null].entries()) {
    await admin.set("global", "any", value);
    expect(await admin.read("global", "any")).toEqual({
      value,
      source: "shared",
      version: index + 1,
    });
  }
});

test("reading stores nothing, so a default changed in code takes effect", async () => {
  const project = await openProject(pageSize());
  expect((await project.admin.read("user?owner=1", "size")).value).toBe(10);
  await project.restart(pageSize("default: 20"));
  expect(await project.admin.read("user?owner=1", "size")).toEqual({
    value: 20,
    source: "default",
    version: 0,
  });
  expect(await project.rows("values")).toEqual([]);
});

test("the last layer that is set wins, and a reset falls back to the layer below", async () => {
  const { admin } = await openProject(pageSize());
  const seen = () => admin.read("user?owner=1", "size");
  await admin.set("user", "size", 20);
  expect(await seen()).toEqual({ value: 20, source: "shared", version: 0 });
  await admin.set("user?owner=1", "size", 30);
  expect(await seen()).toEqual({ value: 30, source: "owner", version: 1 });
  expect(await admin.read("user?owner=1&detail=true", "size")).toMatchObject({
    stored: 30,
    inherited: { value: 20, source: "shared" },
    default: 10,
  });
  await admin.change("user?owner=1", { key: "size", reset: true });
  expect(await seen()).toEqual({ value: 20, source: "shared", version: 2 });
});

test("an override that equals the layer below stays an override", async () => {
  const { admin } = await openProject(pageSize());
  await succeeds(admin.set("user?owner=1", "size", 10));
  await succeeds(admin.set("user", "size", 20));
  expect(await admin.read("user?owner=1", "size")).toMatchObject({ value: 10, source: "owner" });
});

test("user 1, user 2 and team 1 each see only their own value", async () => {
  const { admin } = await openProject(
    `${pageSize()} defineSettings("team", { owner: "team" }).entry("size", { schema: z.int(), default: 10 });`,
  );
  const addresses = ["user?owner=1", "user?owner=2", "team?owner=1"];
  for (const [index, address] of addresses.entries()) await admin.set(address, "size", index);
  const seen = await Promise.all(
    [...addresses, "team?owner=2", "user"].map((s) => admin.read(s, "size")),
  );
  expect(seen.map(({ value }) => value)).toEqual([0, 1, 2, 10, 10]);
});

test("a default can be computed from the owner, and one that fails is a problem of that entry alone", async () => {
  const { admin } = await openProject(`
    user.entry("home", { schema: z.string().max(8), default: async (owner) => "/" + (owner ?? "all") });
    user.entry("shout", { schema: z.string(), default: (owner) => owner.toUpperCase() });`);
  expect((await admin.read("user?owner=ada")).values).toMatchObject({
    home: { value: "/ada" },
    shout: { value: "ADA" },
  });
  expect((await admin.read("user")).values).toMatchObject({
    home: { value: "/all" },
    shout: { value: null, problem: expect.stringContaining("could not be computed") },
  });
  vi.spyOn(console, "error").mockImplementation(() => {});
  expect(await admin.read("user?owner=much-too-long", "home")).toMatchObject({
    status: 503,
    detail: expect.stringContaining("at most 8"),
  });
});

test("an invalid stored value is skipped, reported, and can be fixed", async () => {
  const project = await openProject(`user.entry("size", { schema: z.json(), default: 10 });`);
  const { admin } = project;
  await admin.set("user", "size", 20);
  await admin.set("user?owner=1", "size", "abc");
  await project.restart(pageSize());

  expect(await admin.read("user?owner=1&detail=true", "size")).toMatchObject({
    value: 20,
    source: "shared",
    stored: "abc",
    problem: "The stored value is no longer valid. Must be a number",
  });
  expect((await admin.get("/overview")).body.problems).toMatchObject([
    { kind: "value", key: "size", owner: "1" },
  ]);
  await admin.change("user?owner=1", { key: "size", value: 5, version: 1 });
  expect(await admin.read("user?owner=1", "size")).toEqual({
    value: 5,
    source: "owner",
    version: 2,
  });
});

test("a value whose definition is removed is kept, and listed as an orphan", async () => {
  const project = await openProject(pageSize());
  await project.admin.set("user", "size", 20);
  await project.restart(`user.entry("other", { schema: z.int(), default: 1 });`);
  expect(Object.keys((await project.admin.read("user")).values)).toEqual(["other"]);
  expect((await project.admin.get("/overview")).body.problems).toMatchObject([
    { kind: "orphan", registry: "user", key: "size" },
  ]);
  await project.restart(pageSize());
  expect((await project.admin.read("user", "size")).value).toBe(20);
});

test("listing 500 entries takes as many queries as listing 5", async () => {
  async function queriesFor(entries) {
    const { admin, db } = await openProject(
      `for (let i = 0; i < ${entries}; i++) user.entry("n" + i, { schema: z.int(), default: i });`,
    );
    const compiled = vi.spyOn(db.getExecutor(), "compileQuery");
    expect(Object.keys((await admin.read("user?owner=1&detail=true")).values)).toHaveLength(
      entries,
    );
    return compiled.mock.calls.length;
  }
  const few = await queriesFor(5);
  expect(few).toBeGreaterThan(0);
  expect(await queriesFor(500)).toBe(few);
});

test("one server sees at once what another has saved", async () => {
  const project = await openProject(pageSize());
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  expect((await other.read("user", "size")).value).toBe(10);
  await project.admin.set("user", "size", 20);
  expect((await other.read("user", "size")).value).toBe(20);
});

test("a database that fails during a read gives an error, and no default", async () => {
  const { admin, db } = await openProject(pageSize());
  vi.spyOn(console, "error").mockImplementation(() => {});
  await admin.set("user", "size", 20);
  await sql`alter table dialboard_values rename to away`.execute(db);
  expect(await admin.read("user", "size")).toMatchObject({ status: 503, code: "unavailable" });
  expect((await admin.set("user", "size", 30)).status).toBe(503);
  await sql`alter table away rename to dialboard_values`.execute(db);
  expect((await admin.read("user", "size")).value).toBe(20);
});

test("?section= lists a section with those inside it", async () => {
  const { admin } = await openProject(`
    const entry = { schema: z.int(), default: 1 };
    site.section("a").entry("x", entry);
    site.section("a").section("b").entry("y", entry);
    site.section("ab").entry("z", entry);`);
  expect(Object.keys((await admin.read("global?section=a")).values)).toEqual(["a.x", "a.b.y"]);
  expect((await admin.read("global?section=nope")).status).toBe(404);
});

test("a refinement that can't run is a failed read, and never a reason to use the default", async () => {
  const source = (check) => `
    user.entry("plan", { schema: z.string().refine(async (plan) => plan === "free" || ${check}), default: "free" });
    ${pageSize()}`;
  const project = await openProject(source("true"));
  await project.admin.set("user", "plan", "pro");
  await project.restart(
    source('Promise.reject(Object.assign(new Error("pw@db"), { code: "ECONNREFUSED" }))'),
  );
  vi.spyOn(console, "error").mockImplementation(() => {});

  const { values } = await project.admin.read("user");
  expect(values).toMatchObject({
    plan: { value: "pro", problem: expect.stringContaining("could not be checked") },
    size: { value: 10 },
  });
  const refused = await project.admin.set("user", "plan", "team");
  expect([refused.status, JSON.stringify([values, refused.body]).includes("pw@db")]).toEqual([
    503,
    false,
  ]);
  const settings = await project.openSettings();
  await expect(settings.get({ registry: "user", key: "plan" })).rejects.toThrow(
    "plan: The stored value could not be checked",
  );
});
