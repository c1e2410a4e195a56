import { expect, test } from "vitest";
import { openProject, PASSWORD, succeeds } from "../../test/project.ts";
import { routes } from "./router.ts";

const SOURCE = `
  const schema = z.object({ pick: field.lookup({ search: () => [] }), file: field.file() }).partial();
  site.entry("e", { schema, default: {} });
  user.entry("e", { schema, default: {} });`;

async function statusOf(client, route, registry = "global", query = "") {
  const [method, pattern] = route.split(" ");
  const path = pattern.replace(":registry", registry).replace(/:\w+/, "e");
  return (await client.send(method, path + query, method === "GET" ? undefined : { changes: [] }))
    .status;
}

test("a member reaches their own preferences, and no other layer", async () => {
  const project = await openProject(SOURCE);
  const member = await project.account("member");
  const other = await project.account("member", "other@example.com");
  expect((await member.set(`user?owner=${member.id}`, "e", { pick: "a" })).status).toBe(200);

  for (const route of routes.routes
    .map(({ method, path }) => `${method} ${path}`)
    // The outline describes the registry, and no layer of it.
    .filter((each) => each.includes(":registry/") && !each.endsWith("/outline"))) {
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
  expect(JSON.stringify(await succeeds(member.get("/registries/user")))).not.toContain(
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
  const url = "https://settings.example.com";
  const project = await openProject(SOURCE, { url });
  const { sentHeaders, email, set } = await project.account("admin");
  expect((await set("global", "e", {})).status).toBe(403);
  const proxied = project.client({ ...sentHeaders, origin: url });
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

test("a limited token gets no events or listings of another registry", async () => {
  const project = await openProject(SOURCE);
  const limited = await project.withToken("admin", { registries: ["user"] });
  const { stream } = await limited.get("/events");
  await succeeds(project.admin.set("global", "e", { pick: "a" }));
  await limited.set("user", "e", { pick: "a" });
  await expect
    .poll(() => stream.events.slice(1), { timeout: 10_000 })
    .toMatchObject([{ registry: "user" }]);
  expect((await limited.get("/history")).body.changes).toMatchObject([{ registry: "user" }]);
  expect((await limited.get("/registries/user/owners")).status).toBe(403);
  expect((await limited.get("/registries")).body.registries).toMatchObject([{ name: "user" }]);
});

test("a preference link reaches no other owner's preferences", async () => {
  const project = await openProject(SOURCE);
  const { id } = await project.account("admin");
  const visitor = await project.openLink(
    (await project.admin.post("/preference-links", { owner: id })).body.url,
  );
  for (const at of ["user", "user?owner=other"])
    expect([(await visitor.read(at)).status, (await visitor.set(at, "e", {})).status]).toEqual([
      403, 403,
    ]);
  expect(
    (await visitor.post("/ofrep/v1/evaluate/flags", { context: { targetingKey: "other" } })).body
      .flags,
  ).toEqual([]);
});

test("a cookie works beside a proxy's bearer token, but not beside a wrong one of ours", async () => {
  const project = await openProject('site.entry("n", { schema: z.int(), default: 0 });');
  const { sentHeaders } = await project.account("operator");
  const save = async (headers) => (await project.client(headers).set("global", "n", 1)).status;
  const proxy = { authorization: "Bearer eyJhbGciOi.x.y" };
  expect([
    await save({ ...sentHeaders, ...proxy }),
    await save({ ...sentHeaders, ...proxy, origin: "https://elsewhere.example" }),
    await save({ ...sentHeaders, authorization: "Bearer dlb_wrong" }),
    await save(proxy),
  ]).toEqual([200, 403, 401, 401]);
  expect(await project.log()).toMatchObject([{ via: "ui" }]);
});
