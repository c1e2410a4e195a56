import { expect, test, vi } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { createClient, definitions, ORIGIN, openProject } from "../../../test/project.ts";

const N = { registry: "global", key: "n" };
const source = (byDefault) => `site.entry("n", { schema: z.int(), default: ${byDefault} });`;

test("the settings and the handler of one server see each other's writes at once", async () => {
  const { server, admin } = await openProject(source(0));
  for (let value = 1; value < 20; value += 2) {
    expect((await admin.set("global", "n", value)).status).toBe(200);
    expect(await server.settings.get(N)).toBe(value);
    await server.settings.set(N, value + 1);
    expect(await server.settings.get(N)).toBe(value + 1);
    expect((await admin.read("global", "n")).value).toBe(value + 1);
  }
});

test("the settings follow a reload of the definitions", async () => {
  const { server, root } = await openProject(source(1));
  expect(await server.settings.get(N)).toBe(1);
  writeProject({ "lib/definitions/main.ts": definitions(source(2)) }, root);
  await server.project.reload();
  expect(await server.settings.get(N)).toBe(2);
});

test("a server takes its options as given, and none from the environment", async () => {
  const origin = "https://app.example.com";
  vi.stubEnv("DIALBOARD_CORS_ORIGINS", origin);
  vi.stubEnv("DIALBOARD_URL", origin);
  const { admin } = await openProject(source(0), { url: "https://given.example.com" });
  const { body, headers } = await admin.post("/preference-links", { owner: "a" }, { origin });
  expect(new URL(body.url).origin).toBe("https://given.example.com");
  expect(headers.has("access-control-allow-origin")).toBe(false);
});

test("the origin is the one that the host passes, and no header can claim another", async () => {
  const project = await openProject(source(0));
  const { cookie } = (await project.account("admin")).sentHeaders;
  const origin = "https://settings.example.com";
  const claims = {
    cookie,
    origin,
    host: "settings.example.com",
    "x-dialboard-origin": origin,
    "x-forwarded-host": "settings.example.com",
    "x-forwarded-proto": "https",
  };
  const statusWith = async (headers, context) =>
    (await createClient(() => project.server, headers, context).set("global", "n", 1)).status;
  expect([
    await statusWith(claims, {}),
    await statusWith(claims, { origin }),
    await statusWith({ cookie, origin: ORIGIN }, {}),
    await statusWith({ cookie, origin: ORIGIN }, { origin }),
  ]).toEqual([403, 200, 200, 403]);
});

test("an unauthenticated visitor can't forge an IP address by header to get more password guesses", async () => {
  const project = await openProject(source(0));
  const guess = async (address, claimed) => {
    const headers = { "x-dialboard-address": claimed, "x-forwarded-for": claimed };
    const credentials = { email: "ada@example.com", password: "wrong" };
    return (await project.from(address, headers).post("/api/auth/sign-in/email", credentials))
      .status;
  };
  for (let n = 0; n < 10; n++) expect(await guess("203.0.113.1", `198.51.100.${n}`)).toBe(401);
  expect(await guess("203.0.113.1", "198.51.100.99")).toBe(429);
  expect(await guess("203.0.113.2", "198.51.100.99")).toBe(401);
});
