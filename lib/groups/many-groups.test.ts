import { sql } from "kysely";
import { expect, test } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { codeAccess } from "../access/access.ts";
import { putValues } from "../store/rows/value-rows.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { planGroups } from "./plan-groups.ts";
import { groupPlanHolds } from "./plan-holds.ts";

const SOURCE = 'user.entry("size", { schema: z.int(), default: 0 });';
const GROUPS = "/registries/user/groups";

const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const teams = (length, parent) => times(length, (n) => ({ id: `${parent}${n}`, parent }));

/** The customers Acme and Initech. Acme's admin has made some teams. */
async function open(teamsOfAcme = 0) {
  const project = await openProject(SOURCE);
  const change = (client, body) => client.send("PATCH", GROUPS, body);
  // Written directly, because making this many takes seconds.
  const value = JSON.stringify({ title: "Team", parent: "acme", isLocal: true });
  const row = { registry: "user", key: "@group", value, version: 1, lock: null, generation: 0 };
  await putValues(
    project.db,
    times(teamsOfAcme, (n) => ({ ...row, owner: `\u0001group\u0001team${n}` })),
  );
  await succeeds(change(project.admin, { groups: [{ id: "acme" }, { id: "initech" }] }));
  const adminOf = (...groups) =>
    project.withToken("member", {
      grants: groups.map((group) => ({ registry: "user", group, may: "change" })),
    });
  return Object.assign(project, { change, adminOf });
}

test("a customer adds at most 1,000 groups at a time, and staff any number", async () => {
  const { admin, change, adminOf } = await open();
  const groups = teams(1001, "acme");
  expect((await change(await adminOf("acme"), { groups })).body).toMatchObject({
    status: 413,
    detail: "You can add at most 1,000 groups at a time.",
  });
  expect((await succeeds(change(admin, { groups }))).count).toBe(1001);
  // Groups that exist don't count.
  await succeeds(change(await adminOf("acme"), { groups }));
});

test("a customer has at most 10,000 groups of their own, however they add them", async () => {
  const { admin, change, adminOf } = await open(9999);
  const customer = await adminOf("acme", "initech");
  const add = (client, id, parent) => change(client, { groups: [{ id, parent }] });
  await succeeds(add(admin, "by staff", "acme"));
  const racing = [add(customer, "a", "team1"), add(await adminOf("acme"), "b", "team2")];
  expect((await Promise.all(racing)).map(({ status }) => status).sort()).toEqual([200, 413]);

  await succeeds(add(customer, "elsewhere", "initech"));
  expect((await add(customer, "elsewhere", "acme")).body).toMatchObject({
    status: 413,
    detail: '"acme" can hold at most 10,000 groups of your own. Remove some first.',
  });
  await succeeds(add(admin, "more by staff", "acme"));
  await succeeds(add(customer, "team3", "team4"));
  await succeeds(change(customer, { groups: [{ id: "team3", remove: true }] }));
  await succeeds(add(customer, "elsewhere", "acme"));
});

test("a grant for more groups than a query may have parameters works", async () => {
  const { admin, adminOf, change, db } = await open(33_000);
  await succeeds(change(admin, { owners: [{ owner: "ada", group: "team32999" }] }));
  await succeeds(admin.set("user?owner=ada", "size", 1));
  await succeeds(admin.set("user?owner=bob", "size", 2));
  await sql`analyze dialboard_values`.execute(db);
  const customer = await adminOf("acme");
  const { changes } = await succeeds(customer.get("/history?key=size"));
  const { overrides } = await succeeds(customer.get("/registries/user/overrides/size"));
  expect([...changes, ...overrides].map(({ owner }) => owner)).toEqual(["ada", "ada"]);
});

async function planOf(project, changes) {
  const { project: opened } = project.server;
  const registry = opened.definitions().registries.get("user");
  const then = await opened.feed.catchUp();
  const plan = await planGroups(opened, { ...changes, registry }, codeAccess(opened), then);
  const holds = () => inWriteLock(opened.db, (trx, now) => groupPlanHolds(trx, plan, then, now));
  return { plan, holds };
}

test("a change to one group looks at no unrelated group", async () => {
  const project = await open(200);
  for (const edit of [
    { id: "team1", title: "Sales", from: "acme" },
    { id: "team1", parent: "team2" },
    { id: "team1", remove: true },
    { id: "new", parent: "acme" },
  ]) {
    const { plan } = await planOf(project, { groups: [edit] });
    expect(plan.writes).toHaveLength(1);
    expect(plan.reads.groups.size).toBeLessThan(4);
  }
});

test.each([
  ["another group is made", { groups: [{ id: "other", parent: "initech" }] }, true],
  ["somebody joins another group", { owners: [{ owner: "ada", group: "initech" }] }, true],
  ["somebody joins it", { owners: [{ owner: "ada", group: "team0" }] }, false],
  ["a group is made in it", { groups: [{ id: "other", parent: "team0" }] }, false],
  ["its parent is removed", { groups: [{ id: "acme", remove: true }] }, false],
])("if %s, a plan to remove a group holds or not", async (_, meanwhile, stillHolds) => {
  const project = await open(1);
  const { holds } = await planOf(project, { groups: [{ id: "team0", remove: true }] });
  await succeeds(project.change(project.admin, meanwhile));
  expect(await holds()).toBe(stillHolds);
});

test("thousands of owners join a group, and leave it with its removal, while somebody else saves", async () => {
  const project = await open(1);
  const { admin, change } = project;
  const other = project.client(admin.sentHeaders, await project.openAnother());
  let isWorking = true;
  let saves = 0;
  const saving = (async () => {
    while (isWorking) await succeeds(other.set("user?owner=o7", "size", ++saves));
  })();
  const owners = times(5500, (n) => ({ owner: `o${n}`, group: "team0" }));
  expect((await succeeds(change(admin, { owners }))).count).toBe(5500);
  expect((await succeeds(admin.send("DELETE", `${GROUPS}/team0`))).count).toBe(5501);
  isWorking = false;
  await saving;
  const rows = await project.rows("owners");
  expect(rows.filter(({ group }) => group === '"acme"')).toHaveLength(5500);
  expect((await admin.read("user?owner=o7", "size")).value).toBe(saves);
});
