import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";

const SOURCE = `
  user.entry("size", { schema: z.int(), default: 0 });
  user.entry("key", { schema: z.string(), default: "", secret: true });
  user.entry("logo", { schema: field.file(), default: null });`;
const SIZE = { registry: "user", key: "size" };
const GROUPS = "/registries/user/groups";

/** Acme has the team Sales, which Ada is in. */
async function open(source = SOURCE) {
  const project = await openProject(source);
  const { admin } = project;
  const put = (id, body) => admin.send("PUT", `${GROUPS}/${encodeURIComponent(id)}`, body);
  const move = (owner, group) =>
    admin.send("PUT", `/registries/user/owner?owner=${owner}`, { group });
  await succeeds(put("acme", { title: "Acme" }));
  await succeeds(put("sales", { parent: "acme" }));
  await succeeds(move("ada", "sales"));
  const revertLast = async () =>
    succeeds(admin.post("/history/revert", { changeSet: (await project.log()).at(-1).changeSet }));
  return Object.assign(project, { put, move, revertLast });
}

test("the nearest value wins, and the outermost lock", async () => {
  const { admin } = await open();
  const ada = () => admin.read("user?owner=ada", "size");
  await succeeds(admin.set("user", "size", 1));
  await succeeds(admin.set("user?group=acme", "size", 2));
  expect(await ada()).toEqual({ value: 2, source: "group", group: "acme", version: 0 });
  await succeeds(admin.set("user?group=sales", "size", 3));
  await succeeds(admin.set("user?owner=ada", "size", 4));
  expect((await ada()).value).toBe(4);
  // An owner with a group's id has nothing to do with that group.
  expect((await admin.read("user?owner=acme", "size")).value).toBe(1);

  for (const group of ["sales", "acme"])
    await succeeds(admin.change(`user?group=${group}`, { key: "size", locked: true }));
  expect(await ada()).toMatchObject({ value: 2, group: "acme", locked: true });
  const statuses = ["owner=ada", "group=sales", "group=acme"].map(
    async (at) => (await admin.set(`user?${at}`, "size", 5)).status,
  );
  expect(await Promise.all(statuses)).toEqual([403, 403, 200]);
});

test("a cycle, a ninth level and an unknown group are refused, and a repeat changes nothing", async () => {
  const { admin, put, move, log } = await open();
  const before = await log();
  expect([
    (await put("sales", { parent: "acme" })).body.count,
    (await move("ada", "sales")).body.count,
  ]).toEqual([0, 0]);
  const chain = Array.from({ length: 7 }, (_, n) => ({
    id: `g${n}`,
    parent: n ? `g${n - 1}` : null,
  }));
  for (const [refused, code] of [
    [put("acme", { parent: "sales" }), "group_cycle"],
    [put("acme", { parent: "acme" }), "group_cycle"],
    [put("new", { parent: "none" }), "unknown_group"],
    [move("ada", "none"), "unknown_group"],
    [
      admin.send("PATCH", GROUPS, { groups: [...chain, { id: "acme", parent: "g6" }] }),
      "too_many_levels",
    ],
  ])
    expect((await refused).body).toMatchObject({ status: 422, issues: [{ code }] });
  expect(await log()).toEqual(before);
  await succeeds(
    admin.send("PATCH", GROUPS, { groups: [...chain, { id: "sales", parent: "g6" }] }),
  );
  expect((await admin.read("user?group=none")).status).toBe(404);
  expect((await admin.set("user?group=none", "size", 1)).status).toBe(404);
  expect((await admin.read("user?group=acme&owner=ada")).status).toBe(400);
  expect((await admin.read("global?group=acme")).status).toBe(400);
});

test("two servers can't make a cycle, or leave an owner in a removed group", async () => {
  const project = await open();
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  await succeeds(project.put("beta", {}));
  const both = await Promise.all([
    project.put("acme", { parent: "beta" }),
    other.send("PUT", `${GROUPS}/beta`, { parent: "acme" }),
  ]);
  expect(both.map(({ status }) => status).sort()).toEqual([200, 422]);
  await Promise.all([project.move("bo", "sales"), other.send("DELETE", `${GROUPS}/sales`)]);
  expect((await project.rows("owners")).map(({ group }) => group)).not.toContain('"sales"');
});

test("removing a group says what its owners will inherit, and can be reverted", async () => {
  const { admin, revertLast } = await open();
  await succeeds(admin.set("user?group=acme", "size", 2));
  await succeeds(
    admin.change("user?group=sales", { key: "size", value: 3 }, { key: "size", locked: true }),
  );
  const preview = await succeeds(admin.send("DELETE", `${GROUPS}/sales?dryRun=true`));
  expect(preview.inherits).toEqual([{ key: "size", title: "Size", before: 3, after: 2 }]);
  await succeeds(admin.send("DELETE", `${GROUPS}/sales?expect=${preview.fingerprint}`));
  expect(await admin.read("user?owner=ada", "size")).toMatchObject({ value: 2, group: "acme" });
  await revertLast();
  expect(await admin.read("user?owner=ada", "size")).toMatchObject({
    value: 3,
    group: "sales",
    locked: true,
  });
  expect((await admin.get(GROUPS)).body).toEqual({
    groups: [
      { id: "acme", title: "Acme", level: 0 },
      { id: "sales", title: "sales", parent: "acme", level: 1 },
    ],
    next: null,
  });
});

test("a draft conflicts if a layer that it builds on has changed, or the owner has moved", async () => {
  const { admin, move } = await open();
  async function statusAfter(meanwhile) {
    const { sharedVersion } = await admin.read("user?owner=ada&detail=true", "size");
    await succeeds(meanwhile());
    return (
      await admin.change("user?owner=ada&dryRun=true", { key: "size", value: 9, sharedVersion })
    ).status;
  }
  expect(await statusAfter(() => admin.set("user?group=acme", "key", "other"))).toBe(200);
  for (const at of ["user?group=acme", "user?group=sales", "user"])
    expect(await statusAfter(() => admin.set(at, "size", 1))).toBe(409);
  expect(await statusAfter(() => move("ada", null))).toBe(409);
});

test("a member's stream, files and flags follow their group", async () => {
  const project = await open();
  const { admin, move } = project;
  const member = await project.account("member");
  const { stream } = await member.get("/events");
  const logo = await succeeds(admin.post("/registries/user/files/logo?name=a&group=acme", "bytes"));
  await succeeds(admin.set("user?group=acme", "logo", logo));
  expect((await member.get(`/files/${logo.id}`)).status).toBe(404);
  await succeeds(move(member.id, "sales"));
  await vi.waitFor(
    () => expect(stream.events.slice(1)).toMatchObject([{ owner: member.id, action: "move" }]),
    10_000,
  );
  await succeeds(admin.set("user?group=acme", "size", 2));
  await vi.waitFor(() => expect(stream.events.slice(2)).toMatchObject([{ key: "size" }]), 10_000);
  expect((await member.get(`/files/${logo.id}`)).status).toBe(200);
  const flag = await member.post("/ofrep/v1/evaluate/flags/user:size", {
    context: { targetingKey: member.id },
  });
  expect(flag.body).toMatchObject({ value: 2, reason: "TARGETING_MATCH", variant: "group" });
});

test("a group's values are renamed, migrated and kept secret like any other", async () => {
  const project = await open();
  await succeeds(
    project.admin.change(
      "user?group=acme",
      { key: "size", value: 2 },
      { key: "key", value: "MARKER" },
    ),
  );
  await project.restart(`
    user.entry("width", { schema: z.string(), default: "", renamedFrom: "size", migrate: (old, { owner }) => old + "px" + (owner ?? "") });
    user.entry("token", { schema: z.string(), default: "", secret: true, renamedFrom: "key" });`);
  const reader = await project.withToken("viewer", { readSecrets: true });
  expect((await reader.read("user?owner=ada")).values).toMatchObject({
    width: { value: "2px" },
    token: { value: "MARKER" },
  });
  expect(await project.storedText()).not.toContain("MARKER");
  expect((await reader.get("/overview")).body).toMatchObject({
    problems: [],
    registries: [{}, { ownerCount: 0 }, {}],
  });
});

test.each(["json", "yaml"])(
  "an export in %s carries groups to another installation, and replaces them",
  async (format) => {
    const from = await open();
    const to = await openProject(SOURCE);
    const logo = await succeeds(
      from.admin.post("/registries/user/files/logo?name=a&group=acme", "bytes"),
    );
    await succeeds(
      from.admin.change(
        "user?group=acme",
        { key: "logo", value: logo },
        { key: "size", locked: true },
      ),
    );
    await succeeds(from.admin.set("user?owner=ada", "logo", logo));
    await succeeds(
      to.admin.send("PATCH", GROUPS, {
        groups: [{ id: "old" }, { id: "acme", parent: "old" }],
        owners: [{ owner: "bo", group: "acme" }],
      }),
    );
    await succeeds(to.admin.set("user?group=acme", "size", 7));
    const exportOf = ({ admin }) => succeeds(admin.get(`/export?owners=true&format=${format}`));
    const file = await exportOf(from);
    await succeeds(to.admin.post("/import?replace=true", file));
    expect(await exportOf(to)).toEqual(file);
    expect((await succeeds(to.admin.post("/import?replace=true", file))).count).toBe(0);
    expect((await to.admin.read("user?owner=ada", "size")).locked).toBe(true);
  },
);

test("owners who override an entry are listed, filtered and reset as one change set", async () => {
  const { admin, revertLast } = await open();
  for (const [owner, size] of Object.entries({ ada: 1, bo: 1, cy: 2 }))
    await succeeds(admin.set(`user?owner=${owner}`, "size", size));
  await succeeds(admin.set("user?group=acme", "size", 1));
  const path = "/registries/user/overrides/size";
  const owners = async (query = "") =>
    (await succeeds(admin.get(`${path}?${query}`))).overrides.map(({ owner }) => owner);
  expect([
    await owners(),
    await owners("value=1"),
    await owners("group=acme"),
    await owners("cursor=ada&limit=1"),
  ]).toEqual([["ada", "bo", "cy"], ["ada", "bo"], ["ada"], ["bo"]]);
  expect((await admin.get(`${path}?limit=1`)).body).toMatchObject({ total: 3, next: "ada" });
  await succeeds(admin.post(`${path}/reset`, { all: true, value: 1 }));
  expect(await owners()).toEqual(["cy"]);
  await revertLast();
  await succeeds(admin.post(`${path}/reset`, { owners: ["cy"] }));
  expect(await owners()).toEqual(["ada", "bo"]);
});

test("the history can leave out people's own preferences", async () => {
  const project = await open();
  const member = await project.account("member");
  const operator = await project.account("operator");
  await succeeds(member.set(`user?owner=${member.id}`, "size", 1));
  await succeeds(operator.set(`user?owner=${member.id}`, "size", 2));
  await succeeds(operator.set("user?group=acme", "size", 3));
  const { changes } = (await operator.get("/history?key=size&personal=false")).body;
  expect(changes).toMatchObject([{ after: 3, group: "acme", ownerLabel: "Acme" }, { after: 2 }]);
});

test("after any changes on another server, every cache gives what a plain model does", async () => {
  const project = await openProject(SOURCE);
  const writer = await project.openSettings();
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  const reader = await project.openSettings();
  const groups = ["a", "b", "c"];
  const owners = ["x", "y"];
  await writer.changeGroups("user", { groups: groups.map((id) => ({ id })) });
  const above = new Map();
  const values = new Map();
  const locks = new Set();
  const holderOf = (id) => (id === "" ? {} : groups.includes(id) ? { group: id } : { owner: id });
  const chainOf = (id) => (id === "" ? [""] : [...chainOf(above.get(id) ?? ""), id]);
  const at = (id, more = "") => `user?${new URLSearchParams(holderOf(id))}${more}`;
  const layer = fc.constantFrom("", ...groups, ...owners);
  const step = fc.oneof(
    fc.record({ id: layer, value: fc.option(fc.integer({ min: 1, max: 3 })) }),
    fc.record({ id: fc.constantFrom("", ...groups), locked: fc.boolean() }),
    fc.record({
      id: fc.constantFrom(...groups, ...owners),
      parent: fc.constantFrom("", ...groups),
    }),
  );

  await fc.assert(
    fc.asyncProperty(step, async ({ id, value, locked, parent }) => {
      if (parent !== undefined) {
        fc.pre(!chainOf(parent).includes(id));
        const group = parent || null;
        await writer.changeGroups(
          "user",
          owners.includes(id)
            ? { owners: [{ owner: id, group }] }
            : { groups: [{ id, parent: group }] },
        );
        above.set(id, parent);
      } else {
        fc.pre(
          !chainOf(id)
            .slice(0, -1)
            .some((each) => locks.has(each)),
        );
        const change =
          locked !== undefined ? { locked } : value === null ? { reset: true } : { value };
        await succeeds(project.admin.change(at(id), { key: "size", ...change }));
        if (locked === undefined) values.set(id, value);
        else locks[locked ? "add" : "delete"](id);
      }
      for (const each of ["", ...groups, ...owners]) {
        const chain = chainOf(each);
        const usable = chain.slice(0, chain.findIndex((link) => locks.has(link)) + 1 || undefined);
        const wanted = usable.map((link) => values.get(link)).findLast(Boolean) ?? 0;
        const one = await other.read(at(each), "size");
        expect(one.value).toBe(wanted);
        expect((await other.read(at(each))).values.size).toEqual(one);
        expect((await other.read(at(each, "&detail=true"))).values.size).toEqual(
          await other.read(at(each, "&detail=true"), "size"),
        );
        await expect
          .poll(() => reader.get(SIZE, holderOf(each)), { interval: 5, timeout: 10_000 })
          .toBe(wanted);
        expect(await reader.getAll({ size: SIZE }, holderOf(each))).toEqual({ size: wanted });
      }
    }),
    { numRuns: 60 },
  );
  expect(await reader.getGroupOf("user", "x")).toBe(above.get("x") || undefined);
  expect(await reader.getGroups("user")).toHaveLength(3);
});

test("an id that no URL can hold is refused, and removing an unknown group says so", async () => {
  const { admin } = await open();
  expect((await admin.send("PATCH", GROUPS, { groups: [{ id: ".." }] })).status).toBe(400);
  expect(await succeeds(admin.send("DELETE", `${GROUPS}/typo`))).toMatchObject({
    count: 0,
    skipped: ['There is no group "typo".'],
  });
});

test("a hook is told which group's layer is being changed", async () => {
  const { admin } = await open(`
    const validate = (_, layer) => JSON.stringify(layer);
    user.entry("size", { schema: z.int(), default: 0, validate });
    user.section("s", { validate }).entry("size", { schema: z.int(), default: 0 });`);
  for (const key of ["size", "s.size"])
    for (const layer of [{}, { group: "acme" }, { owner: "ada" }]) {
      const { body } = await admin.set(`user?${new URLSearchParams(layer)}`, key, 1);
      expect(JSON.parse(body.issues[0].message)).toEqual(layer);
    }
});

test("callers who remove a group at the same time all succeed, and one removes it", async () => {
  const project = await open();
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  for (let round = 0; round < 15; round++) {
    await succeeds(project.put("gone", {}));
    const removals = Array.from({ length: 8 }, async (_, turns) => {
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      return succeeds((turns % 2 ? other : project.admin).send("DELETE", `${GROUPS}/gone`));
    });
    expect(
      (await Promise.all(removals)).filter(({ skipped }) => skipped.length === 0),
    ).toHaveLength(1);
  }
});
