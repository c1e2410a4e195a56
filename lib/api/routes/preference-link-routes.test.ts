import { expect, onTestFinished, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";

async function setUp() {
  const project = await openProject('user.entry("size", { schema: z.int(), default: 25 });', {
    returnOrigins: ["https://app.example.com"],
  });
  const ask = (body = {}, client = project.admin) =>
    client.post("/preference-links", { owner: "42", ...body });
  return { project, ask };
}

test("a link opens once, and its secret is neither stored nor the session's", async () => {
  const { project, ask } = await setUp();
  const { url } = (await ask()).body;
  const secret = new URL(url).searchParams.get("token");
  expect(JSON.stringify(await project.rows("links"))).not.toContain(secret);
  await project.client().send("HEAD", url.slice(new URL(url).origin.length));

  const visitors = await Promise.all([1, 2, 3].map(() => project.openLink(url)));
  expect(visitors.map(({ landing }) => landing).sort()).toEqual([
    "/link-ended",
    "/link-ended",
    "/preferences",
  ]);
  const visitor = visitors.find(({ landing }) => landing === "/preferences");
  expect((await visitor.set("user?owner=42", "size", 30)).status).toBe(200);
  expect(await project.log()).toMatchObject([
    { owner: "42", author: { name: "a preference link" } },
  ]);

  const unopened = new URL((await ask()).body.url).searchParams.get("token");
  const cookie = visitor.sentHeaders.cookie.replace(/=.*/, `=${unopened}`);
  expect((await project.client({ cookie }).get("/me")).status).toBe(401);
  await visitor.post("/api/auth/sign-out");
  expect((await visitor.get("/me")).status).toBe(401);
});

test("a link and its session end on expiry, or when their token is revoked or their owner erased", async () => {
  const { project, ask } = await setUp();
  const visit = async (reply) => project.openLink((await reply).body.url);
  const { id, token } = (await project.admin.post("/tokens", { name: "App", role: "operator" }))
    .body;
  const ofRevoked = await visit(ask({}, project.client({ authorization: `Bearer ${token}` })));
  const ofErased = await visit(ask({ owner: "gone" }));
  const lasting = await visit(ask());
  const late = await ask();
  const statuses = () =>
    Promise.all([ofRevoked, ofErased, lasting].map(async ({ get }) => (await get("/me")).status));
  expect(await statuses()).toEqual([200, 200, 200]);
  await project.admin.send("DELETE", `/tokens/${id}`);
  await project.admin.send("DELETE", "/registries/user/owner?owner=gone");

  onTestFinished(() => vi.useRealTimers());
  vi.setSystemTime(Date.now() + 301_000);
  expect([(await visit(late)).landing, await statuses()]).toEqual(["/link-ended", [401, 401, 200]]);
  vi.setSystemTime(Date.now() + 3_600_000);
  expect(await statuses()).toEqual([401, 401, 401]);
});

test("a link needs a token that may change that owner, and leads back only to a listed origin", async () => {
  const { project, ask } = await setUp();
  for (const client of [
    await project.account("admin"),
    await project.withToken("viewer"),
    await project.withToken("admin", { registries: ["global"] }),
  ])
    expect((await ask({}, client)).status).toBe(403);
  for (const returnTo of [
    "https://app.example.com.test/",
    "http://app.example.com/",
    "/home",
    "blob:https://app.example.com/x",
    "",
  ])
    expect((await ask({ returnTo })).body.issues, returnTo).toMatchObject([{ key: "returnTo" }]);
  expect((await ask({ returnTo: "https://app.example.com/me?a=1" })).status).toBe(201);
});

test("a link's session gives way to a sign-in, its owner's or somebody else's", async () => {
  const { project, ask } = await setUp();
  const member = await project.account("member");
  async function signedInWithLinkOf(owner) {
    const visitor = await project.openLink((await ask({ owner })).body.url);
    expect(visitor.landing).toBe("/preferences");
    const cookie = `${member.sentHeaders.cookie}; ${visitor.sentHeaders.cookie}`;
    return project.client({ cookie });
  }
  const own = await signedInWithLinkOf(member.id);
  const asOwner = await own.get("/me");
  expect(asOwner.body).toEqual((await member.get("/me")).body);
  expect(asOwner.headers.getSetCookie()).toEqual([expect.stringMatching(/\.link=; Max-Age=0/)]);

  const mixed = await signedInWithLinkOf("42");
  const me = await mixed.get("/me");
  expect(me.body).toMatchObject({ id: member.id, email: member.email });
  expect(me.headers.getSetCookie()).toEqual([expect.stringMatching(/\.link=; Max-Age=0/)]);
  expect((await mixed.set("user?owner=42", "size", 30)).status).toBe(403);
  await mixed.post("/api/auth/sign-out");
  expect((await member.get("/me")).status).toBe(401);
});

test("a link that is followed while somebody else is signed in starts no session", async () => {
  const { project, ask } = await setUp();
  const member = await project.account("member");
  const { pathname, search } = new URL((await ask()).body.url);
  const { headers } = await member.get(pathname + search);
  expect(headers.get("location")).toBe("/link-refused");
  expect(headers.getSetCookie()).toEqual([]);
  expect(await project.rows("links")).toEqual([]);
});

test("a link that its owner follows while signed in starts no session, and keeps the way back", async () => {
  const { project, ask } = await setUp();
  const member = await project.account("member");
  const returnTo = "https://app.example.com/me?a=1&b=2";
  const { pathname, search } = new URL((await ask({ owner: member.id, returnTo })).body.url);
  const { headers } = await member.get(pathname + search);
  expect(headers.get("location")).toBe(`/preferences?returnTo=${encodeURIComponent(returnTo)}`);
  expect(headers.getSetCookie()).toEqual([]);
  expect(await project.rows("links")).toEqual([]);

  const check = async (to) =>
    (await member.get(`/api/auth/link/return?to=${encodeURIComponent(to)}`)).body;
  expect(await check(returnTo)).toEqual({ returnTo });
  for (const to of ["https://app.example.com.test/", "javascript:alert(1)", ""])
    expect(await check(to), to).toEqual({});
});
