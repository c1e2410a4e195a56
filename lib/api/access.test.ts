import { expect, test } from "vitest";
import { openProject, PASSWORD } from "../../test/project.ts";
import { routes } from "./api.ts";

const SOURCE = `
  const schema = z.object({ pick: field.lookup({ search: () => [] }), file: field.file() }).partial();
  site.entry("e", { schema, default: {} });
  user.entry("e", { schema, default: {} });`;

const PUBLIC = [
  "GET /api/health",
  "POST /api/auth/sign-in/email",
  "POST /api/auth/sign-out",
  "GET /api/auth/setup",
  "POST /api/auth/setup",
  "GET /api/auth/link",
  "GET /api/auth/oidc",
  "GET /api/auth/oidc/start",
  "GET /api/auth/oidc/callback",
];

const TOKENS_ONLY = "POST /api/v1/preference-links";

/** The least role for each route, when it addresses the registry "global". */
const LEAST = {
  "GET /api/v1/me": "member",
  "GET /api/v1/openapi.json": "member",
  "POST /ofrep/v1/evaluate/flags": "member",
  "POST /ofrep/v1/evaluate/flags/:key": "member",
  "GET /api/global-preferences": "viewer",
  "GET /api/global-preferences/:identifier": "viewer",
  "PUT /api/global-preferences/:identifier": "operator",
  "PATCH /api/global-preferences/:identifier": "operator",
  "POST /api/global-preferences/bulk": "operator",
  "GET /api/v1/settings/app/all": "viewer",
  "POST /api/v1/settings/app/set": "operator",
  "GET /api/user-preferences": "member",
  "GET /api/user-preferences/:identifier": "member",
  "PUT /api/user-preferences/:identifier": "member",
  "PATCH /api/user-preferences/:identifier": "member",
  "POST /api/user-preferences/bulk": "member",
  "GET /api/v1/settings/own/all": "member",
  "POST /api/v1/settings/own/set": "member",

  "GET /api/v1/registries": "member",
  "GET /api/v1/search": "member",
  "GET /api/v1/files/:id": "member",
  "POST /api/auth/change-password": "member",
  "GET /api/v1/history": "member",
  "POST /api/v1/history/revert": "member",
  "GET /api/v1/events": "member",
  "GET /api/v1/export": "viewer",
  "POST /api/v1/import": "operator",
  "POST /api/v1/purge": "operator",
  "DELETE /api/v1/registries/:registry/owner": "admin",
  "GET /api/v1/overview": "viewer",
  "GET /api/v1/catalog": "viewer",
  "GET /api/v1/discovery": "viewer",
  "GET /api/v1/registries/:registry/inspect/:key": "viewer",
  "GET /api/v1/registries/:registry": "viewer",
  "GET /api/v1/registries/:registry/owners": "viewer",
  "GET /api/v1/registries/:registry/owner": "viewer",
  "GET /api/v1/registries/:registry/values": "viewer",
  "GET /api/v1/registries/:registry/values/:key": "viewer",
  "GET /api/v1/registries/:registry/labels/:key": "viewer",
  "PATCH /api/v1/registries/:registry/values": "operator",
  "GET /api/v1/registries/:registry/options/:key": "operator",
  "POST /api/v1/registries/:registry/files/:key": "operator",
  "GET /api/v1/accounts": "admin",
  "POST /api/v1/accounts": "admin",
  "PATCH /api/v1/accounts/:id": "admin",
  "DELETE /api/v1/accounts/:id": "admin",
  "GET /api/v1/tokens": "admin",
  "POST /api/v1/tokens": "admin",
  "DELETE /api/v1/tokens/:id": "admin",
};
const RANKS = ["member", "viewer", "operator", "admin"];

async function statusOf(client, route, registry = "global", query = "") {
  const [method, pattern] = route.split(" ");
  const path = pattern.replace(":registry", registry).replace(/:\w+/, "e");
  return (await client.send(method, path + query, method === "GET" ? undefined : { changes: [] }))
    .status;
}

test("every route is listed here", () => {
  const served = routes.routes.map(({ method, path }) => `${method} ${path}`);
  expect([...new Set(served)].sort()).toEqual(
    [...PUBLIC, TOKENS_ONLY, ...Object.keys(LEAST)].sort(),
  );
});

test("every route wants a session, and then its role", async () => {
  const project = await openProject(SOURCE);
  const accounts = await Promise.all(RANKS.map((role) => project.account(role)));
  for (const [route, least] of Object.entries(LEAST)) {
    expect(await statusOf(project.client(), route), route).toBe(401);
    for (const [rank, account] of accounts.entries()) {
      const status = await statusOf(account, route);
      if (rank < RANKS.indexOf(least)) expect(status, `${route} as ${RANKS[rank]}`).toBe(403);
      else expect([200, 400, 404, 422], `${route} as ${RANKS[rank]}`).toContain(status);
    }
  }
});

test("a member reaches their own preferences, and no other layer", async () => {
  const project = await openProject(SOURCE);
  const member = await project.account("member");
  const other = await project.account("member", "other@example.com");
  expect((await member.set(`user?owner=${member.id}`, "e", { pick: "a" })).status).toBe(200);

  for (const route of Object.keys(LEAST).filter((each) => each.includes(":registry/"))) {
    for (const query of ["", `?owner=${other.id}`]) {
      expect(await statusOf(member, route, "user", query), route + query).toBe(403);
    }
    expect(await statusOf(member, route, "global", `?owner=${member.id}`), route).toBe(403);
  }
  expect((await member.get("/registries")).body.registries.map(({ name }) => name)).toEqual([
    "user",
  ]);
  expect((await member.get("/search?q=e")).body.entries.map(({ registry }) => registry)).toEqual([
    "user",
  ]);
  expect(JSON.stringify((await member.get("/registries/user")).body)).not.toContain(
    "lib/definitions",
  );
});

test("a viewer can change their own preferences, and nobody else's", async () => {
  const viewer = await (await openProject(SOURCE)).account("viewer");
  expect((await viewer.set(`user?owner=${viewer.id}`, "e", {})).status).toBe(200);
  expect((await viewer.set("user?owner=someone", "e", {})).status).toBe(403);
});

test.each([
  [{ origin: "http://elsewhere.test" }],
  [{ origin: "http://dialboard.test:8080" }],
  [{ origin: "null" }],
  [{ "sec-fetch-site": "cross-site" }],
])("a write with a cookie and %j is refused", async (headers) => {
  const project = await openProject(SOURCE);
  const { sentHeaders, email } = await project.account("admin");
  const forged = project.client({ cookie: sentHeaders.cookie, ...headers });
  expect((await forged.set("global", "e", {})).body).toMatchObject({
    status: 403,
    code: "bad_origin",
  });
  expect((await forged.post("/api/auth/sign-out")).status).toBe(403);
  expect((await forged.post("/api/auth/sign-in/email", { email, password: PASSWORD })).status).toBe(
    403,
  );
  expect(
    (await project.client({ ...project.admin.sentHeaders, ...headers }).set("global", "e", {}))
      .status,
  ).toBe(200);
});

test("with a public address, writes must come from it, and the cookie is secure", async () => {
  const publicUrl = "https://settings.example.com";
  const project = await openProject(SOURCE, { publicUrl });
  const { sentHeaders, email, set } = await project.account("admin");
  expect((await set("global", "e", {})).status).toBe(403);
  const proxied = project.client({ ...sentHeaders, origin: publicUrl });
  expect((await proxied.set("global", "e", {})).status).toBe(200);
  const { headers } = await proxied.post("/api/auth/sign-in/email", { email, password: PASSWORD });
  expect(headers.get("set-cookie")).toMatch(/HttpOnly; Secure; SameSite=Lax/);
});

test("an unknown route or method gets a problem document", async () => {
  const { admin } = await openProject(SOURCE);
  expect((await admin.get("/nope")).body).toMatchObject({ status: 404, code: "not_found" });
  const reply = await admin.post("/registries/global/values", {});
  expect([reply.body.code, reply.headers.get("allow")]).toEqual([
    "method_not_allowed",
    "GET, PATCH",
  ]);
});

async function reachOf(client) {
  const reached = [];
  for (const route of [TOKENS_ONLY, ...Object.keys(LEAST)])
    if ((await statusOf(client, route)) !== 403) reached.push(route.replace("/api/v1", ""));
  return reached;
}

const FILTERED = [
  "GET /me",
  "GET /openapi.json",
  "POST /ofrep/v1/evaluate/flags",
  "POST /ofrep/v1/evaluate/flags/:key",
  "GET /registries",
  "GET /files/:id",
  "GET /events",
];

test("a limited token reaches no other registry, whatever its role", async () => {
  const project = await openProject(SOURCE);
  const limited = await project.withToken("admin", { registries: ["user"] });
  expect((await reachOf(limited)).sort()).toEqual(
    [...FILTERED, "GET /history", "POST /preference-links"].sort(),
  );

  const { stream } = await limited.get("/events");
  await project.admin.set("global", "e", { pick: "a" });
  await limited.set("user", "e", { pick: "a" });
  await expect
    .poll(() => stream.events.slice(1), { timeout: 10_000 })
    .toMatchObject([{ registry: "user" }]);
  expect((await limited.get("/history")).body.changes).toMatchObject([{ registry: "user" }]);
  expect((await limited.get("/registries/user/owners")).status).toBe(403);
  expect((await limited.get("/registries")).body.registries).toMatchObject([{ name: "user" }]);
});

test("a preference link reaches its owner's preferences, and nothing else", async () => {
  const project = await openProject(SOURCE);
  const { id } = await project.account("admin");
  const visitor = await project.openLink(
    (await project.admin.post("/preference-links", { owner: id })).body.url,
  );
  const others = (await reachOf(visitor)).filter(
    (route) => !/user-preferences|\/own\//.test(route),
  );
  expect(others.sort()).toEqual(FILTERED.toSorted());
  for (const at of ["user", "user?owner=other"])
    expect([(await visitor.read(at)).status, (await visitor.set(at, "e", {})).status]).toEqual([
      403, 403,
    ]);
  expect(
    (await visitor.post("/ofrep/v1/evaluate/flags", { context: { targetingKey: "other" } })).body
      .flags,
  ).toEqual([]);
});
