import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { ORIGIN, openProject, PASSWORD } from "../../test/project.ts";
import { startReceiver } from "../../test/receiver.ts";
import { setPath } from "../shared/json/path.ts";
import { routes } from "./router.ts";

const SOURCE = `
  for (const registry of [site, user]) {
    registry.entry("any", { schema: {}, default: null });
    registry.entry("file", { schema: field.file().nullable(), default: null });
  }
  defineWebhook("hook", { url: process.env.HOOK_URL, format: "slack" });`;

const AWKWARD = [
  "",
  "\0",
  "\ud800",
  "__proto__",
  "constructor",
  "%",
  "'",
  "a\r\nb",
  "é",
  "😀",
  " ",
];
const text = fc.oneof(fc.string({ unit: "binary" }), fc.string(), fc.constantFrom(...AWKWARD));
// Serialized and parsed, like a real request: -0 becomes 0.
const json = fc
  .oneof(fc.jsonValue({ stringUnit: "binary" }), text)
  .map((each) => JSON.parse(JSON.stringify(each)));
const path = fc.array(fc.oneof(text, fc.integer({ min: -1, max: 3 }), fc.constant(1e9)), {
  maxLength: 3,
});
const inUrl = (part) => encodeURIComponent(part.toWellFormed());
const orElse = (...usual) => fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 4 }, text);
const moment = fc.oneof(
  fc.date({ noInvalidDate: true }).map((date) => date.toISOString()),
  orElse("0000-01-01T00:00:00Z", "9999-12-31T23:59:59.999-12:00", "2020-01-01T00:00:00Z"),
);
const key = orElse("any", "file");
const registry = orElse("user", "global");
const role = orElse("member", "viewer");
const version = fc.oneof(fc.nat(3), fc.maxSafeInteger());
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const account = { email: orElse("a@example.com"), password: text, name: text };
const context = fc.record({ context: some({ targetingKey: text }) });

async function bodyOf(request, status) {
  const reply = await request;
  expect(reply.status).toBe(status);
  return reply.body;
}

/** Adds an account, a token, a file and a change that the generated requests can refer to. */
async function addTargets(admin) {
  const member = { email: "member@example.com", role: "member", password: PASSWORD };
  const account = await bodyOf(admin.post("/accounts", member), 201);
  const token = await bodyOf(admin.post("/tokens", { name: "spare", role: "viewer" }), 201);
  const file = await bodyOf(admin.post("/registries/user/files/file?name=a.txt", "text"), 201);
  await bodyOf(admin.set(`user?owner=${account.id}`, "any", 1), 200);
  await bodyOf(admin.set("user", "file", file), 200);
  const [change] = (await bodyOf(admin.get("/history?limit=1"), 200)).changes;
  return { account, token, file, change };
}

/**
 * What to send to each route, by the end of its path.
 * - `body` gets past the route's first check. Its simpler forms are there to succeed often.
 * - `last` is the path's last parameter, by default an entry's key.
 * - `statuses` must each be seen, and are [200] unless given. With `only`, no other may be seen.
 * - `unlogged` routes leave the history as it is. All others must add to it.
 * - Passwords are slow to hash, so their routes get fewer `runs`, of which the first sends `valid`.
 */
function requestsFor(real, self) {
  const value = fc.oneof({ arbitrary: json, weight: 4 }, fc.constant(real.file));
  const change = fc.oneof(
    fc.record({ key, value, path, version }, { requiredKeys: ["key", "value"] }),
    fc.record({ key, locked: fc.boolean() }),
  );
  const layer = fc.dictionary(key, value, { maxKeys: 2 });
  const layers = some({
    shared: layer,
    locks: layer,
    owners: fc.dictionary(text, layer, { maxKeys: 2 }),
  });
  const registries = fc.oneof(
    fc.dictionary(registry, layers, { maxKeys: 2 }),
    fc.record({ user: fc.record({ shared: fc.record({ any: value }) }) }),
  );
  const action = fc.record({
    path: fc.tuple(key, path).map(([first, rest]) => [first, ...rest]),
    value,
  });
  const actions = fc.oneof(fc.array(action), fc.tuple(fc.record({ path: fc.tuple(key), value })));
  const owner = fc.oneof(text, fc.constant(real.account.id));
  // The caller is the last admin, so it can't be demoted, disabled or removed.
  const accountId = orElse(real.account.id, self.id);
  const group = orElse("acme", "beta");
  const groupOrNone = fc.option(group);
  const decision = {
    body: some({ comment: text }),
    valid: { comment: "Fine" },
    last: orElse("next"),
    unlogged: true,
    runs: 20,
  };
  const webhook = {
    body: some({ all: fc.boolean(), event: text }),
    last: orElse("hook"),
    unlogged: true,
    runs: 20,
  };
  return {
    "/proposals": {
      valid: { registry: "user", changes: [{ key: "any", value: "proposed" }] },
      body: fc.record(
        {
          registry,
          owner,
          changes: fc.array(change, { maxLength: 2 }),
          reason: text,
          at: moment,
          until: moment,
        },
        { requiredKeys: ["registry", "changes"] },
      ),
      statuses: [201],
    },
    // The caller is the author.
    "/approve": { ...decision, statuses: [403] },
    "/reject": decision,
    "/cancel": decision,
    "/comment": decision,
    "/test": webhook,
    "/retry": webhook,
    "/skip": webhook,
    "/run-due": { body: json, unlogged: true, runs: 3 },
    "/groups": {
      valid: { groups: [{ id: "acme" }] },
      body: some({
        groups: fc.array(
          fc.record(
            { id: group, title: text, parent: groupOrNone, remove: fc.boolean() },
            { requiredKeys: ["id"] },
          ),
          { maxLength: 2 },
        ),
        owners: fc.array(fc.record({ owner: text, group: groupOrNone }), { maxLength: 2 }),
      }),
    },
    "/groups/:id": { body: some({ title: text, parent: groupOrNone }), last: group },
    "/reset": {
      valid: { all: true },
      body: fc.oneof(
        fc.record({ owners: fc.array(owner) }),
        fc.record({ all: fc.constant(true), group, value }, { requiredKeys: ["all"] }),
      ),
    },
    "/values": {
      body: fc.oneof(
        fc.record(
          { changes: fc.array(change, { maxLength: 3 }), reason: text },
          { requiredKeys: ["changes"] },
        ),
        fc.record({ changes: fc.tuple(fc.record({ key, value })) }),
      ),
      query: fc.oneof(some({ owner }), fc.constant({})),
    },
    "/files/:key": {
      body: json,
      last: orElse("file", "file", "any"),
      query: fc.oneof(some({ owner, name: text }), fc.record({ name: text })),
      statuses: [201],
      unlogged: true,
    },
    "/owner": {
      body: fc.record({ group: orElse("kept") }),
      query: fc.oneof(some({ owner }), fc.constant({ owner: real.account.id })),
    },
    "/revert": {
      body: fc.oneof(
        fc.record({ change: orElse(real.change.id, "2.0", "999999999.0") }),
        fc.record({ changeSet: fc.oneof(version, fc.constant(real.change.changeSet)) }),
        fc.record({ registry, at: moment }),
      ),
    },
    // Every stored value is valid, so there is nothing to purge.
    "/purge": { body: fc.record({ registry, key }), unlogged: true },
    "/import": { body: fc.record({ format: fc.constant(1), registries }) },
    "/accounts": {
      body: fc.record({ ...account, role }),
      valid: { email: "b@example.com", password: PASSWORD, role: "member" },
      runs: 30,
      statuses: [201],
    },
    "/accounts/:id": {
      body: some({ role, disabled: fc.boolean() }),
      last: accountId,
      statuses: [200, 404, 409],
    },
    "/tokens": {
      body: fc.oneof(
        fc.record(
          { name: text, role, expiresAt: moment, user: orElse(self.email) },
          { requiredKeys: ["name", "role"] },
        ),
        fc.record({ name: text, role }),
      ),
      statuses: [201],
    },
    "/tokens/:id": { body: json, last: orElse(real.token.id), statuses: [200, 404] },
    "/preference-links": {
      body: fc.oneof(fc.record({ owner, returnTo: text }), fc.record({ owner })),
      statuses: [201],
      unlogged: true,
    },
    "/:identifier": { body: fc.record({ value }) },
    "/bulk": { body: fc.oneof(layer, fc.record({ any: value })) },
    "/set": { body: fc.record({ actions }) },
    "/flags": { body: context, unlogged: true },
    "/flags/:key": { body: context, last: orElse("global:any", "user:file"), unlogged: true },
    "/sign-in/email": {
      body: some({ ...account, email: orElse("a@example.com", real.account.email) }),
      valid: { email: self.email, password: PASSWORD },
      runs: 8,
      unlogged: true,
    },
    "/sign-out": { body: json, runs: 15, unlogged: true },
    "/change-password": {
      body: fc.record({ currentPassword: orElse(PASSWORD), newPassword: text }),
      valid: { currentPassword: PASSWORD, newPassword: PASSWORD },
      runs: 10,
    },
    // There is an admin already, so no token works.
    "/setup": {
      body: fc.record({ ...account, token: text }),
      statuses: [403],
      only: [400, 403],
      runs: 15,
      unlogged: true,
    },
  };
}

const WRITING = new Map(
  routes.routes
    .filter(({ method }) => method !== "GET")
    .map((each) => [`${each.method} ${each.path}`, each]),
);

test("every writing route accepts some input, and none is a server error", async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  vi.stubEnv("HOOK_URL", receiver.url);
  const project = await openProject(SOURCE);
  let session = await project.account("admin");
  const admin = await project.withToken("admin", { user: session.email });
  const requests = Object.entries(requestsFor(await addTargets(admin), session));
  const newestChange = async () => (await bodyOf(admin.get("/history?limit=1"), 200)).changes[0].id;
  const unlock = ["any", "file"].map((key) => ({ key, locked: false }));

  for (const [name, { method, path: pattern }] of WRITING) {
    const request = requests.find(([end]) => pattern.endsWith(end))?.[1];
    expect(request, name).toBeDefined();
    const { last = key, query = fc.constant({}), statuses = [200], valid, only } = request;
    const body = fc.oneof({ arbitrary: request.body, weight: 4 }, json);
    const changesPassword = pattern.endsWith("change-password");
    // A lock from an earlier route would refuse this one's writes.
    await bodyOf(admin.change("user", ...unlock), 200);
    // An earlier route may have removed what this one needs.
    await bodyOf(admin.send("PUT", "/registries/user/groups/kept", "{}"), 200);
    await bodyOf(admin.set("user?owner=kept", "any", 1), 200);
    const later = {
      registry: "global",
      changes: [{ key: "any", value: "later" }],
      at: "9999-01-01T00:00:00Z",
    };
    const proposal =
      pattern.includes("/proposals/") && (await bodyOf(admin.post("/proposals", later), 201));
    const before = await newestChange();
    const seen = new Set();
    await fc.assert(
      fc.asyncProperty(body, registry, last, query, async (data, first, second, parameters) => {
        const address = pattern
          .replace(":registry", () => inUrl(first))
          .replace(/:\w+/, () => (proposal && second === "next" ? proposal.id : inUrl(second)));
        const { status, headers } = await (changesPassword ? session : admin).send(
          method,
          `${address}?${new URLSearchParams(parameters)}`,
          JSON.stringify(data),
        );
        expect(status, name).toBeLessThan(500);
        if (only) expect(only, name).toContain(status);
        // With "", "." or ".." as its last parameter, the URL matches a different route.
        if (!/\/\.{0,2}$/.test(address)) seen.add(status);
        // A new password comes with a new session.
        if (changesPassword && status === 200)
          session = project.client({
            cookie: headers.getSetCookie()[0].split(";")[0],
            origin: ORIGIN,
          });
      }),
      {
        numRuns: request.runs ?? 60,
        examples: valid ? [[valid, "user", proposal ? "next" : "any", {}]] : [],
      },
    );
    expect.soft([...seen], name).toEqual(expect.arrayContaining(statuses));
    expect.soft((await newestChange()) !== before, `${name} logs a change`).toBe(!request.unlogged);
  }
});

test("no filter or search is a server error", async () => {
  const { admin } = await openProject(SOURCE);
  const query = some({
    search: text,
    cursor: text,
    author: text,
    owner: text,
    from: moment,
    until: moment,
  });
  const lists = ["/history", "/accounts", "/registries/user/owners"];
  const answered = new Set();
  await fc.assert(
    fc.asyncProperty(query, fc.constantFrom(...lists), async (given, at) => {
      const { status } = await admin.get(`${at}?${new URLSearchParams(given)}`);
      expect(status).toBeLessThan(500);
      if (status === 200) answered.add(at);
    }),
  );
  expect(answered).toEqual(new Set(lists));
});

test("what any route accepts reads back the same", async () => {
  const project = await openProject(SOURCE);
  const ada = { email: "ada@example.com", role: "admin", password: PASSWORD };
  const { id, email } = await bodyOf(project.admin.post("/accounts", ada), 201);
  const admin = await project.withToken("admin", { user: email });
  const ways = [
    ["global", (value) => admin.send("PUT", "/api/global-preferences/any", { value })],
    ["global", (value) => admin.post("/api/global-preferences/bulk", { any: value })],
    [`user?owner=${id}`, (value) => admin.send("PATCH", "/api/user-preferences/any", { value })],
    [
      `user?owner=${id}`,
      (value) => admin.post("/settings/own/set", { actions: [{ path: ["any"], value }] }),
    ],
    [
      "user",
      (any) => admin.post("/import", { format: 1, registries: { user: { shared: { any } } } }),
    ],
  ];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...ways), json, async ([at, write], value) => {
      expect((await write(value)).status).toBe(200);
      expect(JSON.stringify((await admin.read(at, "any")).value)).toBe(JSON.stringify(value));
    }),
    { numRuns: 100 },
  );

  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(text, path, json, text, async (given, steps, value, reason) => {
      const owner = inUrl(given);
      const before = await admin.read(`user?owner=${owner}`, "any");
      const changes = [{ key: "any", path: steps, value }];
      const { status } = await admin.send("PATCH", `/registries/user/values?owner=${owner}`, {
        changes,
        reason,
      });
      const after = await admin.read(`user?owner=${owner}`, "any");
      if (status !== 200) return void expect(after).toEqual(before);
      accepted++;
      expect(JSON.stringify(after.value)).toBe(JSON.stringify(setPath(before.value, steps, value)));
      if (after.version === before.version) return;
      const [logged] = (await admin.get(`/history?owner=${owner}&limit=1`)).body.changes;
      expect([logged.owner, logged.reason ?? ""]).toEqual([given.toWellFormed(), reason]);
      const { owners } = (await admin.get(`/registries/user/owners?search=${owner}`)).body;
      expect(owners.length).toBeGreaterThan(0);
    }),
    { numRuns: 200 },
  );
  expect(accepted).toBeGreaterThan(10);

  const edgeNames = ["", "\0", "😀".repeat(255), "a".repeat(256)];
  await fc.assert(
    fc.asyncProperty(text, fc.uint8Array({ minLength: 1 }), async (name, bytes) => {
      const { status, body } = await admin.post(
        `/registries/user/files/file?name=${inUrl(name)}`,
        bytes,
      );
      const isValid = name !== "" && [...name].length <= 255 && !name.includes("\0");
      expect(status).toBe(isValid ? 201 : 400);
      if (!isValid) return;
      expect([body.name, (await admin.get(`/files/${body.id}`)).body]).toEqual([
        name.toWellFormed(),
        Buffer.from(bytes),
      ]);
    }),
    // Shrinking a long name would take minutes.
    {
      numRuns: 40,
      endOnFailure: true,
      examples: edgeNames.map((name) => [name, Uint8Array.of(0)]),
    },
  );
});
