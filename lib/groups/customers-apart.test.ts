import { describe, expect, test } from "vitest";
import { openProject, PASSWORD, succeeds } from "../../test/project.ts";
import { meantGroupsHeader } from "../shared/protocol/meant-groups.ts";
import { pruneLog } from "../store/prune-log.ts";

const SOURCE = `
  user.entry("motto", { schema: z.string(), default: "" });
  user.entry("fee", { schema: z.int(), default: 0, approval: true });
  user.entry("seats", { schema: z.int(), default: 5, editable: false });
  user.entry("risk", { schema: z.string(), default: "", readable: false });
  user.entry("logo", { schema: field.file().nullable(), default: null });
  user.entry("key", { schema: z.string(), default: "", secret: true });`;

const GROUPS = "/registries/user/groups";
const handle = (key) => ({ registry: "user", key });
const grantsFor = (group, may = "approve") => [{ registry: "user", group, may }];
const put = (client, id, fields) => client.send("PUT", `${GROUPS}/${id}`, fields);
const remove = (client, id, query = "") => client.send("DELETE", `${GROUPS}/${id}${query}`);
const historyOf = async (client, query = "") =>
  (await succeeds(client.get(`/history?registry=user&limit=500${query}`))).changes;
const removalOf = async (client, id) =>
  (await historyOf(client)).find(
    ({ action, group, after }) => action === "group" && group === id && !after,
  );
const revert = (client, target, query = "") => client.post(`/history/revert${query}`, target);
const propose = (client, group, reason) =>
  succeeds(
    client.post("/proposals", {
      registry: "user",
      group,
      reason,
      changes: [{ key: "fee", value: 7 }],
    }),
  );

async function open() {
  const project = await openProject(SOURCE);
  const { admin: staff } = project;
  const settings = await project.openSettings();
  await settings.changeGroups("user", {
    groups: [
      { id: "customers" },
      { id: "acme", parent: "customers" },
      { id: "globex", parent: "customers" },
    ],
    owners: [
      { owner: "ann", group: "acme" },
      { owner: "gil", group: "globex" },
    ],
  });
  async function adminOf(group, email = `${group}@example.com`) {
    const account = { email, password: PASSWORD, role: "member", grants: grantsFor(group) };
    const { id } = await succeeds(staff.post("/accounts", account));
    return { id, ...(await project.signIn(email)) };
  }
  const acme = await adminOf("acme");
  const globex = await adminOf("globex");
  await succeeds(put(acme, "sales", { title: "Acme's sales", parent: "acme" }));
  /** Gives the id to a new team of Globex's, as only staff and code can. */
  const reuse = () => succeeds(put(staff, "sales", { title: "Globex's sales", parent: "globex" }));
  return { project, staff, settings, acme, globex, adminOf, reuse };
}

describe("a removed group", () => {
  test("keeps its id from other customers, but not from its own", async () => {
    const { acme, globex } = await open();
    const take = async () => (await put(globex, "sales", { parent: "globex" })).body.messageCode;
    expect(await take()).toBe("group_id_taken");
    await succeeds(remove(acme, "sales"));
    expect(await take()).toBe("group_id_taken");
    await succeeds(put(acme, "sales", { parent: "acme" }));
  });

  test("leaves its history and events with its customer, and none to a later group", async () => {
    const { staff, acme, globex, reuse } = await open();
    await succeeds(acme.change("user?group=sales", { key: "motto", value: "Acme's plan" }));
    await succeeds(remove(acme, "sales"));
    await reuse();
    await succeeds(globex.set("user?group=sales", "motto", "Globex's plan"));

    const ofAcme = JSON.stringify(await historyOf(acme));
    const ofGlobex = JSON.stringify(await historyOf(globex));
    expect(ofAcme).toMatch(/Acme's plan/);
    expect(ofAcme).not.toMatch(/globex/i);
    expect(ofGlobex).toMatch(/Globex's plan/);
    expect(ofGlobex).not.toMatch(/acme/i);
    expect(JSON.stringify(await historyOf(staff, "&group=sales"))).not.toMatch(/acme/i);

    const { stream } = await globex.get("/events?lastEventId=0.0");
    const mottos = () => stream.events.filter(({ key }) => key === "motto");
    await expect.poll(mottos).toMatchObject([{ action: "set", version: 3 }]);
  });

  test("takes its proposals and grants with it, as its preview says", async () => {
    const { project, staff, acme, globex, adminOf, reuse } = await open();
    await succeeds(acme.set("user?group=sales", "key", "hunter2"));
    const lead = await adminOf("sales");
    const token = await project.withToken("member", { grants: grantsFor("sales") });
    const { id } = await propose(lead, "sales", "Acme's reason");
    const ends = { cancelledProposals: 1, endedGrants: 2, lostSecrets: 1 };
    expect(await succeeds(remove(acme, "sales", "?dryRun=true"))).toMatchObject(ends);
    await succeeds(token.get("/registries/user/values?group=sales"));
    expect(await succeeds(remove(acme, "sales"))).toMatchObject(ends);
    await reuse();

    expect((await acme.get(`/proposals/${id}`)).body.steps.at(-1)).toMatchObject({
      status: "cancelled",
      by: { name: "acme@example.com" },
    });
    expect((await globex.get(`/proposals/${id}`)).status).toBe(404);
    expect((await globex.get("/proposals")).body.proposals).toEqual([]);
    for (const holder of [lead, token])
      expect((await holder.get("/registries/user/values?group=sales")).status).toBe(403);

    await succeeds(staff.send("PATCH", `/accounts/${lead.id}`, { grants: grantsFor("sales") }));
    await succeeds(lead.get("/registries/user/values?group=sales"));
  });

  test("leaves its files with its customer, unless staff give one to a later group", async () => {
    const { staff, acme, globex, reuse } = await open();
    const upload = "/registries/user/files/logo?name=a.txt&group=sales";
    const file = await succeeds(acme.post(upload, "Acme's logo"));
    await succeeds(acme.set("user?group=sales", "logo", file));
    await succeeds(remove(acme, "sales"));
    await reuse();

    const statusFor = async (client) => (await client.get(`/files/${file.id}`)).status;
    expect([await statusFor(acme), await statusFor(globex)]).toEqual([200, 404]);
    expect((await globex.set("user?group=sales", "logo", file)).status).toBe(422);
    await succeeds(staff.set("user?group=sales", "logo", file));
    expect(await statusFor(globex)).toBe(200);
  });

  test("is not mistaken for a later group by an import of an older export", async () => {
    const { staff, acme, reuse } = await open();
    const files = [await succeeds(staff.get("/export")), await succeeds(acme.get("/export"))];
    await succeeds(remove(acme, "sales"));
    await reuse();
    for (const file of files)
      expect((await staff.post("/import", file)).body.issues).toMatchObject([
        { group: "sales", code: "group_id_reused" },
      ]);
    await succeeds(staff.post("/import?replace=true", await succeeds(staff.get("/export"))));
    expect((await acme.get("/registries/user/values?group=sales")).status).toBe(403);
  });

  test("is not mistaken for a later group by a file that has only members", async () => {
    const { staff, acme, reuse } = await open();
    const importOf = (user) => staff.post("/import", { format: 1, registries: { user } });
    await succeeds(remove(acme, "sales"));
    await reuse();
    expect((await importOf({ members: { ann: "sales" } })).body.issues).toMatchObject([
      { group: "sales", code: "group_id_reused" },
    ]);
    await succeeds(importOf({ groups: { sales: { from: "globex" } }, members: { gil: "sales" } }));
    await succeeds(importOf({ members: { gil: "sales", ann: "acme" } }));
    const current = await succeeds(staff.get("/export?owners=true"));
    await succeeds(importOf({ members: { gil: "globex" } }));
    expect((await succeeds(staff.post("/import", current))).count).toBe(1);
  });

  test("is not mistaken for a later group by a page that was open for it", async () => {
    const { project, staff, acme, reuse } = await open();
    async function openPage() {
      const { since } = await succeeds(staff.get("/registries/user/chain?group=sales"));
      const header = meantGroupsHeader(new Set([{ registry: "user", id: "sales", since }]));
      return project.client({ ...staff.sentHeaders, ...header });
    }
    const page = await openPage();
    await succeeds(remove(acme, "sales"));
    await succeeds(revert(acme, { changeSet: (await removalOf(acme, "sales")).changeSet }));
    await succeeds(page.set("user?group=sales", "motto", "The same group"));
    await succeeds(remove(acme, "sales"));
    await reuse();

    const lock = [{ key: "motto", locked: true }];
    const replies = [
      await page.get("/registries/user/values?group=sales"),
      await page.set("user?group=sales", "motto", "Acme's plan"),
      await page.post("/proposals", { registry: "user", group: "sales", changes: lock }),
      await put(page, "sales", { title: "Renamed" }),
      await put(page, "north", { parent: "sales" }),
      await page.send("PUT", "/registries/user/owner?owner=ann", { group: "sales" }),
      await remove(page, "sales"),
      await page.post("/tokens", { name: "App", role: "member", grants: grantsFor("sales") }),
    ];
    expect(replies.map(({ body }) => body.messageCode)).toEqual(
      replies.map(() => "group_replaced"),
    );
    await succeeds(page.set("user?group=acme", "motto", "Another group"));
    await succeeds((await openPage()).set("user?group=sales", "motto", "Globex's plan"));
  });

  test("is named by its title in the preview that brings it back", async () => {
    const { acme } = await open();
    await succeeds(acme.set("user?group=sales", "motto", "First"));
    await succeeds(remove(acme, "sales"));
    const { changeSet } = await removalOf(acme, "sales");
    const { changes } = await succeeds(revert(acme, { changeSet }, "?dryRun=true"));
    expect(changes.map(({ ownerLabel }) => ownerLabel)).toEqual(["Acme's sales", "Acme's sales"]);
  });

  test("is its customer's again if an import brings it back", async () => {
    const { staff, acme } = await open();
    const file = await succeeds(staff.get("/export"));
    await succeeds(remove(acme, "sales"));
    await succeeds(staff.post("/import", file));
    const { body } = await put(staff, "sales", { parent: "customers" });
    expect(body.issues).toMatchObject([{ code: "local_group" }]);
  });

  test("passes no proposal on when the history is pruned", async () => {
    const { project, acme, globex, reuse } = await open();
    const { id } = await propose(acme, "sales", "Acme's reason");
    await succeeds(remove(acme, "sales"));
    const { changeSet } = await removalOf(acme, "sales");
    await succeeds(acme.post(`/proposals/${id}/comment`, { comment: "A later step" }));
    await reuse();
    await pruneLog(project.db, "2999-01-01T00:00:00.000Z", changeSet);
    expect((await globex.get("/proposals")).body.proposals).toEqual([]);
  });

  test.each(["changeSet", "change"])("comes back whole if its %s is reverted", async (by) => {
    const { acme } = await open();
    await succeeds(put(acme, "north", { parent: "sales" }));
    await succeeds(acme.send("PUT", "/registries/user/owner?owner=ann", { group: "sales" }));
    await succeeds(acme.set("user?group=sales", "motto", "First"));
    await succeeds(acme.set("user?group=sales", "motto", "Second"));
    const [second] = await historyOf(acme);
    await succeeds(remove(acme, "sales"));

    const { id, changeSet } = await removalOf(acme, "sales");
    await succeeds(revert(acme, by === "change" ? { change: id } : { changeSet }));
    expect(await acme.read("user?owner=ann", "motto")).toMatchObject({ value: "Second" });
    expect(await acme.read("user?group=north", "motto")).toMatchObject({ group: "sales" });
    // It is the same group, so its earlier changes are its own.
    await succeeds(revert(acme, { change: second.id }));
    expect((await acme.read("user?owner=ann", "motto")).value).toBe("First");
  });

  test("comes back with code's last values, whichever of its removals is reverted", async () => {
    const { settings, acme } = await open();
    async function removeWith(seats) {
      await settings.set(handle("seats"), seats, { group: "sales" });
      await settings.changeGroups("user", { groups: [{ id: "sales", remove: true }] });
    }
    await removeWith(500);
    const { changeSet } = await removalOf(acme, "sales");
    await succeeds(revert(acme, { changeSet }));
    await removeWith(2);
    await succeeds(revert(acme, { changeSet }));
    expect((await acme.read("user?group=sales", "seats")).value).toBe(2);
  });

  test("comes back without a temporary change that was running", async () => {
    const { acme } = await open();
    await succeeds(acme.set("user?group=sales", "motto", "Lasting"));
    const changes = [{ key: "motto", value: "Temporary" }];
    const until = "2999-01-01T00:00:00Z";
    await succeeds(acme.post("/proposals", { registry: "user", group: "sales", changes, until }));
    expect((await acme.read("user?group=sales", "motto")).value).toBe("Temporary");
    await succeeds(remove(acme, "sales"));
    await succeeds(revert(acme, { changeSet: (await removalOf(acme, "sales")).changeSet }));
    expect((await acme.read("user?group=sales", "motto")).value).toBe("Lasting");
  });

  test("can be proposed back, if that needs approval", async () => {
    const { settings, acme, globex, adminOf } = await open();
    await settings.set(handle("fee"), 9, { group: "sales" });
    await settings.set(handle("risk"), "high", { group: "sales" });
    await settings.changeGroups("user", { groups: [{ id: "sales", remove: true }] });
    const { changeSet } = await removalOf(acme, "sales");
    const { proposal } = await succeeds(revert(acme, { changeSet }, "?propose=true"));

    expect((await globex.get(`/proposals/${proposal}`)).status).toBe(404);
    const second = await adminOf("acme", "second@example.com");
    const approved = await succeeds(second.post(`/proposals/${proposal}/approve`, {}));
    expect(approved.status).toBe("applied");
    expect(JSON.stringify(approved)).not.toMatch(/risk|high/);
    expect(await settings.get(handle("risk"), { group: "sales", fresh: true })).toBe("high");
  });

  test("is never reverted into a later group with its id", async () => {
    const { staff, acme, reuse } = await open();
    await succeeds(acme.set("user?group=sales", "motto", "First"));
    await succeeds(acme.set("user?group=sales", "motto", "Second"));
    await succeeds(acme.send("PUT", "/registries/user/owner?owner=ann", { group: "sales" }));
    await succeeds(acme.send("PUT", "/registries/user/owner?owner=ann", { group: "acme" }));
    const [movedOut, , second, , made] = await historyOf(acme);
    await succeeds(remove(acme, "sales"));
    await reuse();

    for (const client of [acme, staff]) {
      for (const { changeSet } of [movedOut, second, made])
        expect((await succeeds(revert(client, { changeSet }))).count).toBe(0);
      const { changeSet } = await removalOf(client, "sales");
      expect((await revert(client, { changeSet })).body.messageCode).toBe("group_id_reused");
    }
    expect((await staff.read("user?group=sales", "motto")).source).toBe("default");
  });
});

describe("a revert, after something has gone to another customer,", () => {
  const give = (settings, id, owners = []) =>
    settings.changeGroups("user", { groups: [{ id, from: "acme", parent: "globex" }], owners });
  const moveAnn = (client, group) =>
    succeeds(client.send("PUT", "/registries/user/owner?owner=ann", { group }));
  const latest = async (client) => ({ changeSet: (await historyOf(client))[0].changeSet });

  test("undoes a rename and not the move, and does not remove the group", async () => {
    const { staff, settings, acme } = await open();
    const making = await latest(acme);
    await succeeds(put(acme, "sales", { title: "Renamed" }));
    const rename = await latest(acme);
    await give(settings, "sales");
    expect(await succeeds(revert(staff, rename))).toMatchObject({ count: 1, skipped: [] });
    expect((await succeeds(revert(staff, making))).skipped).toEqual([
      "sales: it has been moved since",
    ]);
    expect((await staff.get(GROUPS)).body.groups).toContainEqual(
      expect.objectContaining({ title: "Acme's sales", parent: "globex" }),
    );
  });

  test("brings a group back without what has been moved since", async () => {
    const { staff, settings, acme } = await open();
    for (const id of ["north", "south"]) await succeeds(put(acme, id, { parent: "sales" }));
    await moveAnn(acme, "sales");
    await succeeds(remove(acme, "sales"));
    const removal = await latest(acme);
    await give(settings, "north", [{ owner: "ann", group: "globex" }]);
    const { changes, skipped } = await succeeds(revert(staff, removal));
    expect(changes.map(({ group }) => group).sort()).toEqual(["sales", "south"]);
    expect(skipped).toEqual(["ann: it has been moved since", "north: it has been moved since"]);
  });

  test("does not send an owner after the group that they had left", async () => {
    const { staff, settings, acme } = await open();
    await moveAnn(acme, "sales");
    await moveAnn(acme, "acme");
    const move = await latest(acme);
    await give(settings, "sales");
    expect(await succeeds(revert(staff, move))).toMatchObject({
      count: 0,
      skipped: ["ann: the group that it left or joined has been moved since"],
    });
  });

  test("does not bring a group back to the customer that had it before", async () => {
    const { staff, settings, acme } = await open();
    await succeeds(remove(acme, "sales"));
    const removal = await latest(acme);
    await succeeds(revert(acme, removal));
    await give(settings, "sales");
    expect((await succeeds(revert(staff, removal))).count).toBe(0);
    await succeeds(remove(staff, "sales"));
    expect((await succeeds(revert(staff, removal))).count).toBe(0);
  });
});

describe("removing a group", () => {
  test.each([
    ["seats", 50],
    ["risk", "high"],
  ])("that holds %s is only for code, and a revert restores it", async (key, value) => {
    const { staff, settings, acme } = await open();
    await settings.set(handle(key), value, { group: "sales" });
    for (const client of [acme, staff]) {
      const { status, body } = await remove(client, "sales");
      expect([status, body.code]).toEqual([403, "not_editable"]);
      expect(JSON.stringify(body)).not.toContain(key);
    }
    await settings.changeGroups("user", { groups: [{ id: "sales", remove: true }] });
    const { changeSet } = await removalOf(staff, "sales");
    expect(JSON.stringify(await succeeds(revert(staff, { changeSet })))).not.toContain("risk");
    expect(await settings.get(handle(key), { group: "sales", fresh: true })).toBe(value);
  });

  test.each([
    ["key", "hunter2"],
    ["seats", 50],
  ])("by an import or by reverting its making keeps one that holds %s", async (key, value) => {
    const { staff, settings } = await open();
    const [made] = await historyOf(staff);
    await settings.set(handle(key), value, { group: "sales" });
    const skipped = [expect.stringMatching(/^sales: the group is kept/)];

    const reverted = await succeeds(revert(staff, { changeSet: made.changeSet }));
    expect(reverted).toMatchObject({ count: 0, skipped });
    const file = { format: 1, registries: { user: { groups: {} } } };
    expect(await succeeds(staff.post("/import?replace=true", file))).toMatchObject({ skipped });
    expect((await staff.get(GROUPS)).body.groups.map(({ id }) => id)).toEqual([
      "customers",
      "acme",
      "sales",
    ]);
    expect(await settings.get(handle(key), { group: "sales", fresh: true })).toBe(value);
  });
});

describe("a group that a customer has made", () => {
  const signUp = (settings, more = {}) =>
    settings.changeGroups("user", { groups: [{ id: "sales", parent: "customers", ...more }] });

  test("leaves that customer only if the application says where it is", async () => {
    const { settings, staff, acme } = await open();
    await expect(signUp(settings)).rejects.toThrow(/A customer has made a group/);
    await expect(signUp(settings, { from: "globex" })).rejects.toThrow(/no such group in that/);
    const file = {
      format: 1,
      registries: { user: { groups: { sales: { parent: "customers" } } } },
    };
    expect((await staff.post("/import", file)).status).toBe(422);
    await succeeds(acme.get("/registries/user/values?group=sales"));

    await signUp(settings, { from: "acme" });
    await signUp(settings, { title: "Now the application's" });
    expect((await acme.get("/registries/user/values?group=sales")).status).toBe(403);
  });

  test("leaves its grants behind when it is taken from that customer", async () => {
    const { project, staff } = await open();
    const token = await project.withToken("member", { grants: grantsFor("sales") });
    await succeeds(put(staff, "north", { parent: "acme" }));
    await succeeds(put(staff, "sales", { parent: "north" }));
    await succeeds(token.get("/registries/user/values?group=sales"));
    const moved = await succeeds(put(staff, "sales", { from: "north", parent: "globex" }));
    expect(moved.endedGrants).toBe(1);
    expect((await token.get("/registries/user/values?group=sales")).status).toBe(403);
  });

  test("is not taken for a new customer after its own is removed, and a list can be sent back", async () => {
    const { settings } = await open();
    await settings.changeGroups("user", { groups: [{ id: "acme", remove: true }] });
    await expect(signUp(settings)).rejects.toThrow(/A customer has made a group/);
    const groups = await settings.getGroups("user");
    expect(groups).toContainEqual({ id: "sales", title: "Acme's sales", parent: "customers" });
    await settings.changeGroups("user", { groups });
  });
});

test("a request can't name one layer for the check and another for the answer", async () => {
  const { acme } = await open();
  const { status, body } = await acme.get("/registries/user/owner?owner=gil&group=acme");
  expect([status, body.messageCode]).toEqual([400, "owner_and_group"]);
  expect((await acme.get("/registries/user/owner?owner=gil")).status).toBe(403);
});

test.each(["their own", "somebody else's"])(
  "who makes a link to %s preferences can't approve what is proposed through it",
  async (whose) => {
    const { project, acme, adminOf, staff } = await open();
    const maker = await project.withToken("member", {
      user: "acme@example.com",
      grants: grantsFor("acme"),
    });
    const owner = whose === "their own" ? acme.id : "ann";
    await succeeds(staff.send("PUT", `/registries/user/owner?owner=${owner}`, { group: "acme" }));
    const link = await project.openLink(
      (await succeeds(maker.post("/preference-links", { owner }))).url,
    );
    const changes = [{ key: "fee", value: 1 }];
    const { id } = await succeeds(link.post("/proposals", { registry: "user", owner, changes }));

    for (const client of [maker, acme])
      expect((await client.post(`/proposals/${id}/approve`, {})).body.messageCode).toBe(
        "own_proposal",
      );
    const second = await adminOf("acme", "second@example.com");
    expect((await succeeds(second.post(`/proposals/${id}/approve`, {}))).status).toBe("applied");
  },
);

test("a hidden entry stays hidden when its definition is removed", async () => {
  const { project, staff, settings } = await open();
  await settings.set(handle("risk"), "high", { owner: "ann" });
  await project.restart(`user.entry("motto", { schema: z.string(), default: "" });`);

  const replies = [
    await staff.get("/history"),
    await staff.get("/history?registry=user&key=risk"),
    await staff.get("/overview"),
  ];
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(JSON.stringify(replies)).not.toMatch(/risk|high/);
  const purge = await staff.post("/purge?dryRun=true", { registry: "user", key: "risk" });
  expect(purge.status).toBe(404);
});

test.each([
  ["group", { groups: [{ id: "sales", from: "acme", parent: "globex" }] }],
  ["owner", { owners: [{ owner: "ann", group: "globex" }] }],
])("a customer hears that a %s has left, and no more than that", async (_, departure) => {
  const { settings, acme } = await open();
  const { stream } = await acme.get("/events");
  await settings.changeGroups("user", { owners: [{ owner: "gil", group: "customers" }] });
  await settings.set(handle("motto"), "Before");
  await expect.poll(() => stream.events).toHaveLength(2);
  await settings.changeGroups("user", departure);
  await expect
    .poll(() => stream.events)
    .toMatchObject([{ missed: false }, { key: "motto" }, { event: "ready", missed: true }]);
  expect(JSON.stringify(stream.events)).not.toMatch(/globex|sales|ann/);
});

test("a customer's search shows only their own groups around a hit", async () => {
  const { staff, acme } = await open();
  const around = async (client) =>
    (await client.get(`${GROUPS}?search=sales`)).body.groups[0].around;
  expect([await around(staff), await around(acme)]).toEqual([["customers", "acme"], ["acme"]]);
});
