// A release runs beside the one before it on one database, and can be rolled back to it.
import { describe, expect, test } from "vitest";
import { newDatabase } from "./databases.ts";
import { startPreviousRelease } from "./previous-release.ts";
import { openProject, PASSWORD, succeeds } from "./project.ts";

const SOURCE = `
  site.entry("title", { schema: z.string(), default: "" });
  site.entry("password", { schema: z.string(), default: "", secret: true });
  site.entry("fee", { schema: z.int(), default: 0, approval: true });
  user.entry("quota", { schema: z.int(), default: 0, approval: true });
  user.entry("size", { schema: z.int(), default: 10 });`;

const GROUPS = "/registries/user/groups";

/** As in a rolling deploy: the previous release is serving when this one opens and migrates. */
async function openBoth() {
  const database = await newDatabase("PostgreSQL");
  const previous = await startPreviousRelease(SOURCE, database);
  await succeeds(previous.admin.set("global", "title", "Before"));
  await addCustomer(previous.admin, "early", 15);
  const current = await openProject(SOURCE, {}, database);
  return { previous, current };
}

/** Makes a group with a value, a team inside it, and the owner `ID-person` in that team. */
async function addCustomer(admin, id, size) {
  const groups = [{ id }, { id: `${id}-team`, parent: id }];
  const owners = [{ owner: `${id}-person`, group: `${id}-team` }];
  await succeeds(admin.send("PATCH", GROUPS, { groups, owners }));
  await succeeds(admin.set(`user?group=${id}`, "size", size));
}

/** Polls, because a server learns of another's changes a moment later. */
function eventually(read) {
  return expect.poll(read, { timeout: 15_000 });
}

async function bearer(admin, options) {
  const { id, token } = await succeeds(admin.post("/tokens", { name: "app", ...options }));
  return { id, headers: { authorization: `Bearer ${token}` } };
}

async function addAccount(admin, email, more) {
  return succeeds(admin.post("/accounts", { email, password: PASSWORD, ...more }));
}

async function checkValues(writer, reader) {
  expect((await reader.admin.read("global", "title")).value).toBe("Before");
  await succeeds(writer.admin.set("global", "title", "After"));
  await eventually(() => reader.admin.read("global", "title")).toMatchObject({
    value: "After",
    version: 2,
  });
  const stale = await reader.admin.change("global", { key: "title", value: "Stale", version: 1 });
  expect(stale.status).toBe(409);
  expect((await reader.admin.get("/history?key=title")).body.changes).toMatchObject([
    { before: "Before", after: "After" },
    { after: "Before" },
  ]);

  await succeeds(writer.admin.set("global", "password", "hunter2"));
  const { headers } = await bearer(reader.admin, { role: "viewer", readSecrets: true });
  await eventually(() => reader.client(headers).read("global", "password")).toMatchObject({
    value: "hunter2",
  });
}

async function checkGroups(writer, reader) {
  const sizeOf = (owner) => reader.admin.read(`user?owner=${owner}`, "size");
  expect(await sizeOf("early-person")).toMatchObject({ value: 15, group: "early" });
  expect(await sizeOf("acme-person")).toMatchObject({ source: "default" });

  await addCustomer(writer.admin, "acme", 20);
  await eventually(() => sizeOf("acme-person")).toMatchObject({ value: 20, group: "acme" });

  await succeeds(writer.admin.change("user?group=acme", { key: "size", locked: true }));
  await succeeds(
    writer.admin.send("PUT", "/registries/user/owner?owner=early-person", { group: "acme" }),
  );
  await eventually(() => sizeOf("early-person")).toMatchObject({ value: 20, locked: true });
  expect((await reader.admin.set("user?owner=early-person", "size", 1)).status).toBe(403);
  await succeeds(reader.admin.change("user?group=acme", { key: "size", locked: false }));

  await succeeds(reader.admin.set("user?group=early-team", "size", 30));
  await succeeds(writer.admin.send("DELETE", `${GROUPS}/early-team`));
  await eventually(async () => (await reader.admin.get(GROUPS)).body.groups).toMatchObject([
    { id: "acme" },
    { id: "acme-team", parent: "acme" },
    { id: "early" },
  ]);
}

async function checkAccounts(writer, reader) {
  const grants = [{ registry: "user", group: "acme", may: "change" }];
  const { id } = await addAccount(writer.admin, "mo@example.com", { role: "member", grants });
  const session = await writer.signIn("mo@example.com");
  const mo = reader.client(session.sentHeaders);
  expect((await mo.get("/me")).body).toMatchObject({ id, grants });
  expect((await mo.set("user?group=early", "size", 1)).status).toBe(403);

  const signedIn = await reader.signIn("mo@example.com");
  await succeeds(signedIn.send("PUT", `${GROUPS}/acme-support`, { parent: "acme" }));
  await eventually(async () => (await session.get(GROUPS)).body.groups).toContainEqual(
    expect.objectContaining({ id: "acme-support", parent: "acme" }),
  );
  await succeeds(session.set("user?group=acme-support", "size", 40));

  await succeeds(writer.admin.send("PATCH", `/accounts/${id}`, { disabled: true }));
  await eventually(async () => (await mo.get("/me")).status).toBe(401);
}

async function checkTokens(writer, reader) {
  const grants = [{ registry: "user", group: "acme", may: "read" }];
  const { id, headers } = await bearer(writer.admin, { role: "member", grants });
  const app = reader.client(headers);
  expect((await app.read("user?owner=acme-person", "size")).value).toBe(20);
  expect((await app.get("/registries/user/values?group=early")).status).toBe(403);

  await succeeds(writer.admin.send("DELETE", `/tokens/${id}`));
  await eventually(async () => (await app.get("/me")).status).toBe(401);
}

async function checkProposals(writer, reader) {
  const changes = [{ key: "fee", value: 3 }];
  const { id } = await succeeds(writer.admin.post("/proposals", { registry: "global", changes }));
  await addAccount(reader.admin, "op@example.com", { role: "operator" });
  const operator = await reader.signIn("op@example.com");
  await succeeds(operator.post(`/proposals/${id}/approve`, {}));
  await eventually(() => writer.admin.read("global", "fee")).toMatchObject({ value: 3 });
  expect((await writer.admin.get(`/proposals/${id}`)).body.status).toBe("applied");

  const forGroup = { registry: "user", group: "early", changes: [{ key: "size", value: 50 }] };
  const until = new Date(Date.now() + 3000).toISOString();
  const temporary = await succeeds(writer.admin.post("/proposals", { ...forGroup, until }));
  await eventually(async () => {
    await succeeds(reader.admin.post("/run-due"));
    return (await reader.admin.get(`/proposals/${temporary.id}`)).body.status;
  }).toBe("ended");
  // Each step is taken once, though both releases look for what is due.
  expect((await reader.admin.get("/history?group=early&key=size")).body.changes).toMatchObject([
    { after: 15 },
    { after: 50 },
    { after: 15 },
  ]);
}

describe("the previous release and this one, on one PostgreSQL", () => {
  test.each([
    ["previous", "current"],
    ["current", "previous"],
  ])("what the %s one writes holds in the %s one", async (writing, reading) => {
    const releases = await openBoth();
    // Each check builds on what those before it have stored.
    for (const check of [checkValues, checkGroups, checkAccounts, checkTokens, checkProposals])
      await check(releases[writing], releases[reading]);
  });

  test("the previous one starts again after a rollback, and this one after that", async () => {
    const { previous, current } = await openBoth();
    await previous.stop();
    await addCustomer(current.admin, "acme", 20);
    await addAccount(current.admin, "op@example.com", { role: "operator" });
    const forGroup = { registry: "user", group: "acme", changes: [{ key: "size", value: 25 }] };
    const at = "2999-01-01T00:00:00Z";
    const { id } = await succeeds(current.admin.post("/proposals", { ...forGroup, at }));
    await current.server.close();

    await previous.start();
    const operator = await previous.signIn("op@example.com");
    expect((await operator.read("user?owner=acme-person", "size")).value).toBe(20);
    await succeeds(operator.post(`/proposals/${id}/cancel`, {}));
    await addCustomer(operator, "globex", 30);
    await previous.command("group", "move", "user", "acme-person", "--to", "globex");
    await previous.stop();

    await current.restart();
    expect(await current.admin.read("user?owner=acme-person", "size")).toMatchObject({
      value: 30,
      group: "globex",
    });
    expect((await current.admin.get(`/proposals/${id}`)).body.status).toBe("cancelled");
  });
});

describe("an id that the previous release has given to a second customer", () => {
  const grantsFor = (group) => [{ registry: "user", group, may: "approve" }];

  /** Acme has a team "sales" with a value, a proposal and two grants. Then Globex gets the id. */
  async function reuseId(previous) {
    const { admin } = previous;
    async function memberOf(group) {
      await addAccount(admin, `${group}@example.com`, { role: "member", grants: grantsFor(group) });
      return (await previous.signIn(`${group}@example.com`)).sentHeaders;
    }
    await addCustomer(admin, "acme", 20);
    await addCustomer(admin, "globex", 30);
    const acme = await memberOf("acme");
    const globex = await memberOf("globex");
    const asAcme = previous.client(acme);
    await succeeds(asAcme.send("PUT", `${GROUPS}/sales`, { title: "Acme's", parent: "acme" }));
    await succeeds(asAcme.set("user?group=sales", "size", 4242));
    const lead = await memberOf("sales");
    const token = await bearer(admin, { role: "member", grants: grantsFor("sales") });
    const proposal = { registry: "user", group: "sales", changes: [{ key: "quota", value: 4343 }] };
    const { id } = await succeeds(asAcme.post("/proposals", proposal));

    await succeeds(asAcme.send("DELETE", `${GROUPS}/sales`));
    await succeeds(previous.client(globex).send("PUT", `${GROUPS}/sales`, { parent: "globex" }));
    const newToken = await bearer(admin, { role: "member", grants: grantsFor("sales") });
    await addAccount(admin, "new@example.com", { role: "member", grants: grantsFor("sales") });
    const newLead = (await previous.signIn("new@example.com")).sentHeaders;
    const ended = [lead, token.headers];
    return { acme, globex, ended, current: [newLead, newToken.headers], proposal: id };
  }

  test.each(["before the upgrade", "while both run"])("%s passes nothing on", async (when) => {
    const database = await newDatabase("PostgreSQL");
    const previous = await startPreviousRelease(SOURCE, database);
    const early = when === "while both run" ? await openProject(SOURCE, {}, database) : undefined;
    const made = await reuseId(previous);
    const { client, admin } = early ?? (await openProject(SOURCE, {}, database));

    const seenBy = async (headers) =>
      JSON.stringify([
        await succeeds(client(headers).get("/history")),
        await succeeds(client(headers).get("/proposals")),
      ]);
    expect(await seenBy(made.acme)).toMatch(/4242.*4343/);
    for (const headers of [made.globex, ...made.current])
      expect(await seenBy(headers)).not.toMatch(/\b4242\b|\b4343\b|Acme's/);
    const statusFor = async (headers) =>
      (await client(headers).get("/registries/user/values?group=sales")).status;
    expect(await Promise.all(made.ended.map(statusFor))).toEqual([403, 403]);
    expect(await Promise.all(made.current.map(statusFor))).toEqual([200, 200]);

    await addAccount(admin, "op@example.com", { role: "operator" });
    const operator = client((await previous.signIn("op@example.com")).sentHeaders);
    await operator.post(`/proposals/${made.proposal}/approve`, {});
    expect((await admin.get(`/proposals/${made.proposal}`)).body.status).toBe("cancelled");
    expect((await admin.read("user?group=sales", "quota")).source).toBe("default");
  });

  test("a removal in this release ends the grant in the previous one too", async () => {
    const { previous, current } = await openBoth();
    const { headers } = await bearer(previous.admin, {
      role: "member",
      grants: grantsFor("early"),
    });
    const read = async () =>
      (await previous.client(headers).get("/registries/user/values?group=early")).status;
    expect(await read()).toBe(200);
    await succeeds(current.admin.send("DELETE", `${GROUPS}/early`));
    await succeeds(current.admin.send("PUT", `${GROUPS}/early`, {}));
    await eventually(read).toBe(403);
  });
});
