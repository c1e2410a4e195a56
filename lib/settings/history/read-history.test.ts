import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";

afterEach(() => vi.useRealTimers());

const source = (max = 100) => `
  for (const key of ["a", "b"]) user.entry(key, { schema: z.int().max(${max}), default: 0 });
  user.entry("text", { schema: z.string(), default: "" });
  site.entry("g", { schema: z.int(), default: 0 });`;
const at = (time) => vi.useFakeTimers({ toFake: ["Date"], now: new Date(time) });
const revert = (client, target, query = "") => client.post(`/history/revert${query}`, target);
const valuesOf = async (client, scope) =>
  Object.values((await client.read(scope)).values)
    .slice(0, 2)
    .map(({ value }) => value);

describe("the history", () => {
  test("filters by registry, key, owner, author and date, and pages by cursor", async () => {
    const project = await openProject(source());
    const { admin } = project;
    at("2030-01-01T12:00:00Z");
    const ada = await project.account("operator");
    await ada.change("user", { key: "a", value: 1 }, { key: "b", value: 2 });
    at("2030-01-02T12:00:00Z");
    await admin.set("user?owner=x", "a", 3);
    await admin.set("global", "g", 4);

    const found = async (query) =>
      (await ada.get(`/history?${query}`)).body.changes.map(({ after }) => after);
    expect(await found("registry=&key=&owner=&cursor=")).toEqual([4, 3, 2, 1]);
    expect(await found("registry=user&key=a")).toEqual([3, 1]);
    expect(await found("owner=x")).toEqual([3]);
    expect(await found("author=OPERATOR@")).toEqual([2, 1]);
    expect(await found("until=2030-01-01")).toEqual([2, 1]);
    expect(await found("from=2030-01-01T14:00:01%2B02:00")).toEqual([4, 3]);

    const { next } = (await ada.get("/history?limit=3")).body;
    await admin.set("global", "g", 5);
    expect((await ada.get(`/history?limit=3&cursor=${next}`)).body).toMatchObject({
      changes: [{ after: 1 }],
      next: null,
    });
    expect((await ada.get("/history?cursor=nope")).status).toBe(400);
  });

  test("shows a member only their own changes, and lets them revert no other", async () => {
    const project = await openProject(source());
    const member = await project.account("member");
    await project.admin.set("user", "a", 1);
    await project.admin.set("user?owner=other", "a", 2);
    await member.set(`user?owner=${member.id}`, "a", 3);
    const [shared, others, own] = await project.log();

    expect((await member.get("/history")).body.changes).toMatchObject([{ id: own.id }]);
    for (const query of ["owner=other", "shared=true", "registry=global", "registry=@accounts"]) {
      expect((await member.get(`/history?${query}`)).status, query).toBe(403);
    }
    for (const { id } of [shared, others])
      expect((await revert(member, { change: id }, "?dryRun=true")).status).toBe(404);
    expect((await revert(member, { registry: "user", at: "2020-01-01T00:00:00Z" })).status).toBe(
      403,
    );
    expect((await revert(await project.withToken("viewer"), { change: own.id })).status).toBe(403);
    expect((await (await project.withToken("member")).get("/history")).body.changes).toEqual([]);
    expect((await revert(member, { change: own.id })).body.count).toBe(1);
  });

  test("shows only admins the changes to accounts, roles and tokens", async () => {
    const project = await openProject(source());
    const operator = await project.account("operator");
    await project.admin.send("PATCH", `/accounts/${operator.id}`, { role: "viewer" });
    await project.admin.send("PATCH", `/accounts/${operator.id}`, { role: "viewer" });
    expect((await operator.get("/history")).body.changes).toEqual([]);
    await project.admin.send("PATCH", `/accounts/${operator.id}`, { password: "another password" });
    const { body: token } = await project.admin.post("/tokens", { name: "Deploy", role: "viewer" });
    await project.admin.send("DELETE", `/tokens/${token.id}`);

    const { body } = await project.admin.get("/history?limit=5");
    expect(body.changes).toMatchObject([
      { registry: "@tokens", key: "Deploy", action: "revoke" },
      { action: "add", after: { role: "viewer" } },
      { registry: "@accounts", key: operator.email, action: "password" },
      {
        action: "change",
        before: { role: "operator" },
        after: { role: "viewer" },
        author: { name: "test" },
      },
      { action: "add" },
    ]);
    expect(JSON.stringify(body)).not.toMatch(/another password|dlb_/);
  });

  test("leaves out hidden entries", async () => {
    const project = await openProject(source());
    await project.admin.set("global", "g", 1);
    const [{ id }] = await project.log();
    await project.restart(
      source().replace("z.int(), default: 0", "z.int(), default: 0, readable: false"),
    );
    expect([await project.log(), (await revert(project.admin, { change: id })).status]).toEqual([
      [],
      404,
    ]);
  });

  test("is kept for as long as is configured, and values stay", async () => {
    const project = await openProject(source(), { historyDays: 30 });
    at("2030-01-01T00:00:00Z");
    await project.admin.set("user", "a", 1);
    at("2030-02-01T00:00:00Z");
    await project.admin.set("user", "b", 2);
    await project.restart();
    expect([await project.log(), await valuesOf(project.admin, "user")]).toMatchObject([
      [{ key: "b" }],
      [1, 2],
    ]);
    expect(
      (await revert(project.admin, { registry: "user", at: "2029-12-31T00:00:00Z" })).body.detail,
    ).toContain("reaches back only to 2030-01-01");
  });

  test("of a removed owner is erased with their values, and their versions are not used again", async () => {
    const project = await openProject(source());
    const { admin } = project;
    const member = await project.account("member");
    for (const owner of [member.id, "leaving"])
      await admin.set(`user?owner=${owner}`, "text", "personal-marker");
    await admin.set("user?owner=staying", "a", 1);
    await admin.send("DELETE", `/accounts/${member.id}`);
    await admin.send("DELETE", "/registries/user/owner?owner=leaving");

    expect((await project.log()).map(({ action, owner }) => [action, owner])).toEqual([
      ["set", "staying"],
      ["erase", undefined],
      ["erase", undefined],
    ]);
    expect((await admin.set("user?owner=leaving", "text", "back")).body.values.text.version).toBe(
      2,
    );
    expect(await project.storedText()).not.toContain("personal-marker");
  });
});

describe("a revert", () => {
  test("is previewed, and then is a new change set", async () => {
    const project = await openProject(source());
    const { admin } = project;
    await admin.set("user", "a", 1);
    await admin.change("user", { key: "a", value: 2 }, { key: "b", value: 3 });
    const { changeSet } = (await project.log()).at(-1);

    const { body: preview } = await revert(admin, { changeSet }, "?dryRun=true");
    expect(preview).toMatchObject({
      applied: false,
      changes: [
        { key: "a", before: 2, after: 1 },
        { key: "b", action: "reset" },
      ],
    });
    expect((await revert(admin, { changeSet }, "?dryrun=true")).status).toBe(400);
    expect(await valuesOf(admin, "user")).toEqual([2, 3]);

    await revert(admin, { changeSet }, `?expect=${preview.fingerprint}`);
    expect((await admin.read("user")).values).toMatchObject({
      a: { value: 1, version: 3 },
      b: { source: "default" },
    });
    expect((await project.log()).at(-1)).toMatchObject({
      changeSet: changeSet + 1,
      reason: `Revert change set ${changeSet}`,
    });
  });

  test("does nothing if a value has changed since its preview, or is invalid under the current schema", async () => {
    const project = await openProject(source());
    const { admin } = project;
    for (const value of [50, 2]) await admin.set("user", "a", value);
    const target = { change: (await project.log()).at(-1).id };
    const { fingerprint } = (await revert(admin, target, "?dryRun=true")).body;
    await admin.set("user", "a", 3);
    expect((await revert(admin, target, `?expect=${fingerprint}`)).status).toBe(409);
    await project.restart(source(10));
    expect((await revert(admin, target)).body.issues).toMatchObject([
      { registry: "user", key: "a", message: "Must be at most 10" },
    ]);
    expect(await valuesOf(admin, "user")).toEqual([3, 0]);
  });

  test("to a point in time restores one registry's shared values and locks, and nothing else", async () => {
    const { admin } = await openProject(source());
    at("2030-01-01T00:00:00Z");
    await admin.set("user", "a", 1);
    at("2030-01-02T00:00:00Z");
    await admin.set("user?owner=x", "b", 7);
    await admin.set("global", "g", 8);
    for (const value of [2, 3])
      await admin.change(
        "user",
        { key: "a", value },
        { key: "b", value },
        { key: "b", locked: true },
      );
    await revert(admin, { registry: "user", at: "2030-01-01T00:00:00Z" });
    expect([
      await valuesOf(admin, "user"),
      await valuesOf(admin, "user?owner=x"),
      await valuesOf(admin, "global"),
    ]).toEqual([[1, 0], [1, 7], [8]]);
  });
});

test("any sequence of sets, resets, locks and reverts matches a simple model", async () => {
  const project = await openProject(`for (let run = 0; run < 60; run++) {
    const registry = defineSettings("r" + run, { owner: "team" });
    for (const key of ["a", "b"]) registry.entry(key, { schema: z.int(), default: -1 });
  }`);
  const { admin } = project;
  const key = fc.constantFrom("a", "b");
  const owner = fc.constantFrom("", "x", "y");
  const value = fc.option(fc.nat(2), { nil: undefined, freq: 3 });
  const step = fc.oneof(
    fc.record({
      owner,
      edits: fc.array(fc.record({ key, value }), { minLength: 1, maxLength: 2 }),
    }),
    fc.record({ key, locked: fc.boolean() }),
    fc.record({ undo: fc.nat(), whole: fc.boolean() }),
  );
  let runs = 0;

  async function check(steps) {
    const name = `r${runs++}`;
    const scope = (who) => (who ? `${name}?owner=${who}` : name);
    // The model: a cell for each value and each lock, and what the cells held before each change
    // set.
    const cells = new Map();
    const versions = new Map();
    const sets = [];
    function commit(assignments) {
      const changed = [...new Map(assignments)].filter(([cell, next]) => cells.get(cell) !== next);
      if (changed.length > 0) sets.push(changed.map(([cell]) => [cell, cells.get(cell)]));
      for (const layer of new Set(changed.map(([cell]) => cell.replace("lock", ""))))
        versions.set(layer, (versions.get(layer) ?? 0) + 1);
      for (const [cell, next] of changed) cells.set(cell, next);
    }

    for (const each of steps) {
      if ("edits" in each) {
        const { status } = await admin.change(
          scope(each.owner),
          ...each.edits.map(({ key, value }) =>
            value === undefined ? { key, reset: true } : { key, value },
          ),
        );
        const isLocked =
          each.owner !== "" && each.edits.some(({ key }) => cells.get(`lock/${key}`));
        expect(status).toBe(isLocked ? 403 : 200);
        if (!isLocked) commit(each.edits.map(({ key, value }) => [`${each.owner}/${key}`, value]));
      } else if ("locked" in each) {
        await admin.change(name, { key: each.key, locked: each.locked });
        commit([[`lock/${each.key}`, each.locked || undefined]]);
      } else if (sets.length > 0) {
        const log = (await admin.get(`/history?registry=${name}&limit=500`)).body.changes.reverse();
        const ids = [...new Set(log.map(({ changeSet }) => changeSet))];
        expect(ids).toHaveLength(sets.length);
        const index = each.undo % sets.length;
        const first = log.find(({ changeSet }) => changeSet === ids[index]);
        expect(
          (await revert(admin, each.whole ? { changeSet: first.changeSet } : { change: first.id }))
            .status,
        ).toBe(200);
        commit(each.whole ? sets[index] : sets[index].slice(0, 1));
      }
      for (const who of ["", "x", "y"]) {
        for (const [key, got] of Object.entries((await admin.read(scope(who))).values)) {
          const locked = cells.get(`lock/${key}`);
          const own = who && !locked ? cells.get(`${who}/${key}`) : undefined;
          const shared = cells.get(`/${key}`);
          const source = own !== undefined ? "owner" : shared !== undefined ? "shared" : "default";
          expect(got).toEqual({
            value: own ?? shared ?? -1,
            source,
            version: versions.get(`${who}/${key}`) ?? 0,
            locked,
          });
        }
      }
    }
  }
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 20 }), check), {
    numRuns: 60,
    endOnFailure: true,
  });
});
