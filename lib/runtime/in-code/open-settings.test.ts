import { readdirSync } from "node:fs";
import { DefaultQueryExecutor } from "kysely";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { definitions, openProject, temporaryProject } from "../../../test/project.ts";
import { field, globalSettings, openSettings, userPreferences } from "../../index.ts";

// Like an application, this file declares definitions that discovery also loads.
const size = userPreferences.entry("size", { schema: z.int(), default: 25 });
const startsAt = globalSettings.entry("starts_at", {
  schema: field.dateTime(),
  default: "2025-07-01T09:00:00+02:00",
});
const hidden = globalSettings.entry("hidden", { schema: {}, default: { list: [] } });

async function open() {
  const project = await openProject(`
    user.entry("size", { schema: z.int(), default: 25 });
    site.entry("starts_at", { schema: field.dateTime(), default: "2025-07-01T09:00:00+02:00" });
    site.entry("hidden", { schema: {}, default: { list: [] }, readable: false, editable: false });`);
  const settings = await project.openSettings();
  return { project, settings };
}

test("code reads decoded values, and shares the write path with HTTP", async () => {
  const { project, settings } = await open();
  expect(await settings.get(startsAt)).toEqual(new Date("2025-07-01T07:00:00Z"));
  await settings.set(size, 50, { owner: "42", reason: "Asked for" });
  expect((await project.admin.read("user?owner=42", "size")).value).toBe(50);
  expect(await project.log()).toMatchObject([{ via: "code", reason: "Asked for" }]);
  await expect(settings.set(size, 1.5)).rejects.toMatchObject({
    code: "invalid",
    message: "size: Must be a whole number",
  });
  await settings.reset(size, { owner: "42" });
  expect(await settings.get(size, { owner: "42" })).toBe(25);
});

test("readable and editable don't restrict code, and a result is the caller's own copy", async () => {
  const { settings } = await open();
  (await settings.get(hidden)).list.push(1);
  expect(await settings.get(hidden)).toEqual({ list: [] });
  await settings.set(hidden, "new");
  expect(await settings.get(hidden)).toBe("new");
  await expect(settings.set(hidden, new Date())).rejects.toThrow("A Date is not JSON");
});

test("a subscriber gets old and new values from another connection, in order, until it unsubscribes", async () => {
  const { project, settings } = await open();
  vi.spyOn(console, "error").mockImplementation(() => {});
  const sizes = [];
  const all = [];
  const leave = settings.subscribe(size, (change) => {
    sizes.push(change);
    throw new Error("A listener's own mistake");
  });
  settings.subscribe((change) => all.push(change));
  await project.admin.set("user?owner=a", "size", 30);
  await project.admin.set("global", "starts_at", "2030-01-01T00:00:00Z");
  await project.admin.change("user?owner=a", { key: "size", reset: true });
  await vi.waitFor(() => expect([all.length, sizes.length]).toEqual([3, 2]), 10_000);
  expect(sizes).toEqual([
    { registry: "user", key: "size", owner: "a", action: "set", oldValue: 25, newValue: 30 },
    { registry: "user", key: "size", owner: "a", action: "reset", oldValue: 30, newValue: 25 },
  ]);
  expect(all[1].newValue).toEqual(new Date("2030-01-01T00:00:00Z"));

  leave();
  await settings.set(size, 40);
  await vi.waitFor(() => expect(all).toHaveLength(4), 10_000);
  expect(sizes).toHaveLength(2);
});

const DECLARED = `
  site.entry("hidden", { schema: {}, default: { list: [] } });
  site.entry("starts_at", { schema: field.dateTime(), default: "2025-07-01T09:00:00+02:00" });
  user.entry("size", { schema: z.int(), default: 25 });
  user.section("mail").entry("digest", { schema: z.boolean(), default: false });
  user.entry("failing", { schema: z.int(), default: (owner) => owner === "bad" ? "x" : 1 });`;
const mail = userPreferences.section("mail");
const digest = mail.entry("digest", { schema: z.boolean(), default: false });
const failing = userPreferences.entry("failing", { schema: z.int(), default: 1 });

async function openWith(options = {}) {
  const project = await openProject(DECLARED);
  const settings = await project.openSettings(options);
  async function valueQueriesOf(work) {
    // The background work that follows a start has queries of its own.
    await settings.change([]);
    const execute = vi.spyOn(DefaultQueryExecutor.prototype, "executeQuery");
    await work();
    const queries = execute.mock.calls.map(([{ sql }]) => sql);
    execute.mockRestore();
    return queries.filter((sql) => sql.includes("dialboard_values")).length;
  }
  return { project, settings, valueQueriesOf };
}

test("warm reads query no values, and changing a result changes nothing else", async () => {
  const { settings, valueQueriesOf } = await openWith();
  await settings.set(hidden, { list: [1] });
  (await settings.get(hidden)).list.push(2);
  const read = async () => expect(await settings.get(hidden)).toEqual({ list: [1] });
  expect(await valueQueriesOf(read)).toBe(0);
  expect(await valueQueriesOf(() => settings.get(hidden, { fresh: true }))).toBe(1);
});

test("the cache evicts what another connection changes or erases, and only that", async () => {
  const { project, settings, valueQueriesOf } = await openWith();
  await settings.getForOwners(size, ["a", "b"]);
  const sizeOfA = () => settings.get(size, { owner: "a" });
  await project.admin.set("user?owner=a", "size", 30);
  await expect.poll(sizeOfA, { timeout: 10_000 }).toBe(30);
  expect(await valueQueriesOf(() => settings.get(size, { owner: "b" }))).toBe(0);
  await project.admin.send("DELETE", "/registries/user/owner?owner=a");
  await expect.poll(sizeOfA, { timeout: 10_000 }).toBe(25);
});

test("a loop that starves timers still sees a change", async () => {
  const { project, settings } = await openWith();
  await settings.get(size);
  await project.admin.set("user", "size", 30);
  let value = 25;
  // The test's own timeout is a timer too.
  const giveUpAt = Date.now() + 20_000;
  while (value === 25 && Date.now() < giveUpAt) value = await settings.get(size);
  expect(value).toBe(30);
});

test("the cache respects maxLayers, and can be turned off", async () => {
  const small = await openWith({ cache: { maxLayers: 3 } });
  const read = (owner) => small.valueQueriesOf(() => small.settings.get(size, { owner }));
  for (const owner of ["a", "b", "c"]) await read(owner);
  expect([await read("c"), await read("a")]).toEqual([0, 1]);

  const { project, settings } = await openWith({ cache: false });
  await settings.get(size);
  await project.admin.set("user", "size", 30);
  expect(await settings.get(size)).toBe(30);
});

test("groups, handles and many owners are each read with one query", async () => {
  const { settings, valueQueriesOf } = await openWith({ cache: false });
  await settings.change([
    { setting: size, value: 40 },
    { setting: size, value: 50, owner: "7" },
    { setting: digest, value: true, owner: "7" },
  ]);
  const owners = Array.from({ length: 5000 }, (_, n) => String(n));
  const queries = await valueQueriesOf(async () => {
    const owner = "7";
    expect(await settings.getAll(userPreferences, { owner })).toEqual({
      size: 50,
      "mail.digest": true,
      failing: 1,
    });
    expect(await settings.getAll(mail)).toEqual({ "mail.digest": false });
    expect(await settings.getAll({ size, hidden }, { owner })).toEqual({
      size: 50,
      hidden: { list: [] },
    });
    const sizes = await settings.getForOwners(size, owners);
    expect([sizes.size, sizes.get("7"), sizes.get("8")]).toEqual([5000, 50, 40]);
  });
  expect(queries).toBe(4);
  expect(await settings.getForOwners(size, [])).toEqual(new Map());
});

test("several changes are one change set, or nothing", async () => {
  const { project, settings } = await openWith();
  const first = { setting: hidden, value: 1 };
  await expect(settings.change([first, { setting: size, value: "x" }])).rejects.toMatchObject({
    code: "invalid",
  });
  await expect(
    settings.change([
      { setting: size, value: 1 },
      { setting: size, value: 2, owner: "" },
    ]),
  ).rejects.toThrow("owner");
  await settings.change([first, { setting: size, value: 1, owner: "a" }], { reason: "Both" });
  const [a, b, ...rest] = await project.log();
  expect([b.changeSet, b.reason, rest]).toEqual([a.changeSet, "Both", []]);
});

test("a snapshot stays as it was, and one failing entry fails alone", async () => {
  const { settings } = await openWith();
  await settings.set(size, 30, { owner: "bad" });
  const snapshot = await settings.snapshot({ owner: "bad" });
  await settings.set(size, 31, { owner: "bad" });
  expect([snapshot.get(size), snapshot.get(startsAt)]).toEqual([
    30,
    new Date("2025-07-01T07:00:00Z"),
  ]);
  expect(() => snapshot.get(failing)).toThrow("The default does not fit");
  await expect(settings.snapshot({ owners: { users: "1" } })).rejects.toThrow('"users"');
});

test("in-memory instances are independent, and create no file", async () => {
  const root = temporaryProject({ "lib/definitions/main.ts": definitions(DECLARED) });
  const one = await openSettings({ root, inMemory: true });
  const two = await openSettings({ root, inMemory: true });
  await one.set(size, 30);
  expect([await one.get(size), await two.get(size), readdirSync(root)]).toEqual([30, 25, ["lib"]]);
  await Promise.all([one.close(), two.close()]);
  await expect(openSettings({ root, inmemory: true })).rejects.toThrow("inmemory");
});

test("no result shares anything with the next, not even the nested objects of a zod default", async () => {
  const project = await openProject(`site.entry("hidden", { default: {},
    schema: z.object({ tags: z.array(z.object({ n: z.int() })).default([{ n: 1 }]) }) });`);
  const settings = await project.openSettings();
  const snapshot = await settings.snapshot();
  for (const read of [() => settings.get(hidden), () => snapshot.get(hidden)]) {
    (await read()).tags[0].n = 99;
    expect(await read()).toEqual({ tags: [{ n: 1 }] });
  }
});

test("a misspelt owner changes nothing, and other mistakes are named too", async () => {
  const { project, settings } = await openWith();
  for (const [attempt, message] of [
    [() => settings.set(size, 30, { ownerId: "42" }), 'no option "ownerId"'],
    [() => settings.reset(size, "42"), "must be an object"],
    [() => settings.change([{ setting: size, value: 30, user: "42" }]), 'no option "user"'],
    [() => settings.change([{ setting: size, value: 30 }], { owner: "42" }), 'no option "owner"'],
    [() => settings.get("user:size"), "handle"],
    [() => settings.getAll("user"), "handle"],
    [() => settings.close().then(() => settings.get(size)), "closed"],
  ])
    await expect(attempt()).rejects.toThrow(message);
  expect(await project.log()).toEqual([]);
});

test("an owner three groups deep takes one query, also where the groups are not cached", async () => {
  const { project, settings, valueQueriesOf } = await openWith();
  const groups = [{ id: "org" }, { id: 'a "b"', parent: "org" }, { id: "team", parent: 'a "b"' }];
  await settings.changeGroups("user", { groups, owners: [{ owner: "a", group: "team" }] });
  await settings.set(size, 40, { group: "org" });
  const uncached = await project.openSettings({ cache: false });
  const reads = [
    () => settings.get(size, { owner: "a" }),
    () => uncached.get(size, { owner: "a" }),
    async () => (await project.admin.read("user?owner=a", "size")).value,
    async () => (await uncached.getForOwners(size, ["a", "b", "c"])).get("a"),
  ];
  for (const read of reads)
    expect(await valueQueriesOf(async () => expect(await read()).toBe(40))).toBe(1);
});

test("neither a large change set nor a read of many owners drops what others have cached", async () => {
  const { settings, valueQueriesOf } = await openWith({ cache: { maxLayers: 100 } });
  const owners = Array.from({ length: 2100 }, (_, n) => `o${n}`);
  await settings.getForOwners(size, ["a", "o2099"]);
  await settings.change(owners.map((owner) => ({ setting: size, owner, value: 7 })));
  expect(new Set((await settings.getForOwners(size, owners)).values())).toEqual(new Set([7]));
  expect(await valueQueriesOf(() => settings.get(size, { owner: "a" }))).toBe(0);
  expect(await settings.get(size, { owner: "o2099" })).toBe(7);
});
