import fc from "fast-check";
import { expect, test } from "vitest";
import { openProject } from "../../test/project.ts";
import { setPath } from "../json/path.ts";
import { routes } from "./router.ts";

const SOURCE = `
  for (const registry of [site, user]) {
    registry.entry("any", { schema: {}, default: null });
    registry.entry("file", { schema: field.file().nullable(), default: null });
  }`;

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
// Through text, as a request goes: -0 becomes 0.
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
const change = fc.oneof(
  fc.record({ key, value: json, path, version }, { requiredKeys: ["key", "value"] }),
  fc.record({ key, locked: fc.boolean() }),
);
const layer = fc.dictionary(key, json, { maxKeys: 2 });
const layers = some({
  shared: layer,
  locks: layer,
  owners: fc.dictionary(text, layer, { maxKeys: 2 }),
});
const context = fc.record({ context: some({ targetingKey: text }) });

/** Bodies that get past a route's first check, by the end of its path. */
const BODIES = {
  "/values": fc.record(
    { changes: fc.array(change, { maxLength: 3 }), reason: text },
    { requiredKeys: ["changes"] },
  ),
  "/files/:key": json,
  "/owner": json,
  "/revert": fc.oneof(
    fc.record({ change: orElse("2.0", "999999999.0") }),
    fc.record({ changeSet: version }),
    fc.record({ registry, at: moment }),
  ),
  "/purge": fc.record({ registry, key }),
  "/import": fc.record({
    format: fc.constant(1),
    registries: fc.dictionary(registry, layers, { maxKeys: 2 }),
  }),
  "/accounts": fc.record({ ...account, role }),
  "/accounts/:id": some({ role, disabled: fc.boolean() }),
  "/tokens": fc.record(
    { name: text, role, expiresAt: moment, user: text },
    { requiredKeys: ["name", "role"] },
  ),
  "/tokens/:id": json,
  "/preference-links": fc.record({ owner: text, returnTo: text }, { requiredKeys: ["owner"] }),
  "/:identifier": fc.record({ value: json }),
  "/bulk": layer,
  "/set": fc.record({
    actions: fc.array(
      fc.record({
        path: fc.tuple(key, path).map(([first, rest]) => [first, ...rest]),
        value: json,
      }),
    ),
  }),
  "/flags": context,
  "/flags/:key": context,
  "/sign-in/email": some(account),
  "/sign-out": json,
  "/change-password": fc.record({ currentPassword: text, newPassword: text }),
  "/setup": fc.record({ ...account, token: text }),
};

const WRITING = new Map(
  routes.routes
    .filter(({ method }) => method !== "GET")
    .map((each) => [`${each.method} ${each.path}`, each]),
);

test("no input to any writing route is a server error", async () => {
  const project = await openProject(SOURCE);
  const session = await project.account("admin");
  const admin = await project.withToken("admin", { user: session.email });
  for (const [name, { method, path: pattern }] of WRITING) {
    const shaped = Object.entries(BODIES).find(([end]) => pattern.endsWith(end))?.[1];
    expect(shaped, name).toBeDefined();
    const body = fc.oneof({ arbitrary: shaped, weight: 4 }, json);
    const takesOwner = pattern.includes(":registry");
    const query = some({
      ...(takesOwner && { owner: text }),
      ...(pattern.includes("files") && { name: text }),
    });
    const client = pattern.endsWith("change-password") ? session : admin;
    await fc.assert(
      fc.asyncProperty(body, registry, key, query, async (data, first, second, parameters) => {
        const address = pattern
          .replace(":registry", () => inUrl(first))
          .replace(/:\w+$/, () => inUrl(second));
        const reply = await client.send(
          method,
          `${address}?${new URLSearchParams(parameters)}`,
          JSON.stringify(data),
        );
        expect(reply.status, name).toBeLessThan(500);
      }),
      { numRuns: pattern.includes("/auth/") ? 15 : 60 },
    );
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
  await fc.assert(
    fc.asyncProperty(
      query,
      fc.constantFrom("/history", "/accounts", "/registries/user/owners"),
      async (given, at) => {
        expect((await admin.get(`${at}?${new URLSearchParams(given)}`)).status).toBeLessThan(500);
      },
    ),
  );
});

test("what any route accepts reads back the same", async () => {
  const project = await openProject(SOURCE);
  const { id, email } = await project.account("admin");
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

  await fc.assert(
    fc.asyncProperty(text, fc.uint8Array({ minLength: 1 }), async (name, bytes) => {
      const { status, body } = await admin.post(
        `/registries/user/files/file?name=${inUrl(name)}`,
        bytes,
      );
      if (status !== 201) return void expect(status).toBe(400);
      expect([body.name, (await admin.get(`/files/${body.id}`)).body]).toEqual([
        name.toWellFormed(),
        Buffer.from(bytes),
      ]);
    }),
    { numRuns: 40 },
  );
});
