import { expect, test } from "vitest";
import { expectDocumented } from "../../test/openapi.ts";
import { openProject } from "../../test/project.ts";

const SOURCE = 'site.entry("n", { schema: z.int(), default: 0 });';
const VALUES = "/registries/global/values";

test("a read has an ETag, which matches until the reply changes, and only for callers who may read", async () => {
  const project = await openProject(SOURCE);
  const { admin } = project;
  for (const [value, path] of [VALUES, `${VALUES}/n`, "/settings/app/all"].entries()) {
    const etag = (await admin.get(path)).headers.get("etag");
    const statusWith = async (tags, client = admin) =>
      (await client.send("GET", path, undefined, { "if-none-match": tags })).status;
    expect([
      await statusWith(etag),
      await statusWith(`"x", W/${etag}`),
      await statusWith(etag, project.client()),
    ]).toEqual([304, 304, 401]);
    await admin.set("global", "n", value + 1);
    expect(await statusWith(etag)).toBe(200);
  }
});

test("only listed origins may call across origins, and never with cookies", async () => {
  const origin = "https://app.example.com";
  const allowed = async ({ admin }, method, from) =>
    (await admin.send(method, VALUES, undefined, { origin: from })).headers.get(
      "access-control-allow-origin",
    );
  const closed = await openProject(SOURCE);
  const open = await openProject(SOURCE, { corsOrigins: [origin] });
  for (const method of ["GET", "OPTIONS"])
    expect([
      await allowed(closed, method, origin),
      await allowed(open, method, origin),
      await allowed(open, method, "https://other.example.com"),
    ]).toEqual([null, origin, null]);
  const { cookie } = (await open.account("admin")).sentHeaders;
  const { body, headers } = await open.client({ cookie, origin }).set("global", "n", 1);
  expect([body.code, headers.has("access-control-allow-credentials")]).toEqual([
    "bad_origin",
    false,
  ]);
});

test("the OpenAPI document describes requests by the schemas that parse them", async () => {
  const { admin } = await openProject(SOURCE);
  const { openapi, paths } = (await admin.get("/openapi.json")).body;
  const { patch } = paths["/api/v1/registries/{registry}/values"];
  expect([openapi, patch.parameters.map(({ name, required }) => [name, required])]).toEqual([
    "3.1.0",
    [
      ["registry", true],
      ["detail", false],
      ["dryRun", false],
      ["owner", false],
      ["group", false],
      ["x-dialboard-person", false],
    ],
  ]);
  expect(patch.requestBody.content["application/json"].schema.required).toEqual(["changes"]);
  const ids = Object.values(paths).flatMap((methods) =>
    Object.values(methods).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(ids.length);
});

test("the tests' OpenAPI check rejects an undocumented reply", () => {
  const request = new Request("http://dialboard.test/api/health");
  const check = (body, status) => () =>
    expectDocumented(request, Response.json(body, { status }), body);
  expect(check({ status: "ok" }, 200)).not.toThrow();
  for (const [body, status] of [
    [{}, 200],
    [{ status: "ok", more: 1 }, 200],
    [{ status: "ok" }, 201],
  ])
    expect(check(body, status)).toThrow();
});

test("an error includes its message code and params", async () => {
  const { admin } = await openProject(SOURCE);
  expect((await admin.get("/registries/nope/values")).body).toMatchObject({
    code: "not_found",
    messageCode: "no_such_settings_registry",
    params: { name: "nope" },
    detail: 'There is no settings registry "nope".',
  });
});
