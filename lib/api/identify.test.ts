import { expect, test } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { PERSON_HEADER, personHeader } from "../shared/protocol/person.ts";
import { routes } from "./router.ts";

const SOURCE = 'user.entry("size", { schema: z.int(), default: 25 });';

/** These take a password or a link's secret, or tell anybody the same. */
const NEED_NO_CALLER = /^\/api\/(health|auth\/(sign-in|setup|link|oidc))/;

test("every route that needs a caller refuses a request that is meant for somebody else", async () => {
  const project = await openProject(SOURCE);
  const admin = await project.account("admin");
  const stalePage = project.client({ ...admin.sentHeaders, ...personHeader("who left") });
  const all = new Set(routes.routes.map(({ method, path }) => `${method} ${path}`));
  expect(all.size).toBeGreaterThan(50);

  for (const route of all) {
    const [method, pattern] = route.split(" ");
    if (NEED_NO_CALLER.test(pattern)) continue;
    const path = pattern.replace(":registry", "user").replace(/:\w+(\{.*?\})?/g, "1");
    const { status, body } = await stalePage.send(method, path, method === "GET" ? undefined : {});
    expect.soft([status, body.code], route).toEqual([409, "wrong_person"]);
  }
  expect((await admin.get("/me")).status).toBe(200);
});

test("the header names a person by any id, however it is escaped", async () => {
  const project = await openProject(SOURCE);
  const owner = "zoë (1)/%";
  const link = await succeeds(project.admin.post("/preference-links", { owner }));
  const { sentHeaders } = await project.openLink(link.url);
  const statusWith = async (header) =>
    (await project.client({ ...sentHeaders, [PERSON_HEADER]: header }).get("/me")).status;
  expect(await statusWith(encodeURIComponent(owner))).toBe(200);
  expect(await statusWith("zo%c3%ab%20%281%29%2f%25")).toBe(200);
  expect(await statusWith("zo%")).toBe(409);
  expect(await statusWith("")).toBe(409);
});

test("a page whose person has signed out doesn't get a stranger's site", async () => {
  const project = await openProject(SOURCE);
  expect((await project.client().get("/site")).status).toBe(200);
  expect((await project.client(personHeader("who left")).get("/site")).status).toBe(401);
});

test("the header is in the OpenAPI document, and a listed origin may send it", async () => {
  const origin = "https://app.example.com";
  const project = await openProject(SOURCE, { corsOrigins: [origin] });
  const { paths } = await succeeds(project.admin.get("/openapi.json"));
  expect(paths["/api/v1/registries/{registry}/values"].patch.parameters).toContainEqual(
    expect.objectContaining({ name: PERSON_HEADER, in: "header", required: false }),
  );
  const { headers } = await project.client({ origin }).send("OPTIONS", "/me");
  expect(headers.get("access-control-allow-headers")).toContain(PERSON_HEADER);
});
