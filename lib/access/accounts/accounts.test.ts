import { afterEach, describe, expect, test, vi } from "vitest";
import { openProject, PASSWORD } from "../../../test/project.ts";
import { issueSetupToken } from "./first-admin.ts";

afterEach(() => vi.useRealTimers());

const later = (minutes) =>
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + minutes * 60_000 });
const statusOf = async (client) => (await client.get("/me")).status;
const signIn = (project, email, password, address = "a") =>
  project.from(address).post("/api/auth/sign-in/email", { email, password });

describe("the first admin", () => {
  const create = (project, token, email) =>
    project.client().post("/api/auth/setup", { token, email, password: PASSWORD });

  test("needs the link, which works once even if used twice concurrently", async () => {
    const project = await openProject("");
    const token = await issueSetupToken(project.db);
    expect((await create(project, "guess", "a@example.com")).status).toBe(403);
    const replies = await Promise.all(
      ["a", "b"].map((name) => create(project, token, `${name}@example.com`)),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 403]);
    expect(await project.rows("accounts")).toMatchObject([{ role: "admin" }]);
    expect(await issueSetupToken(project.db)).toBeUndefined();
  });

  test("link expires after a day", async () => {
    const project = await openProject("");
    const token = await issueSetupToken(project.db);
    later(24 * 60 + 1);
    expect((await create(project, token, "a@example.com")).status).toBe(403);
  });

  test("can't come from signing up", async () => {
    const project = await openProject("");
    const reply = await project
      .client()
      .post("/api/auth/sign-up/email", { name: "a", email: "a@example.com", password: PASSWORD });
    expect([reply.status, await project.rows("accounts")]).toEqual([404, []]);
  });
});

describe("sessions", () => {
  test("a wrong password and an unknown email get the same answer", async () => {
    const project = await openProject("");
    const { email } = await project.account("member");
    const wrong = await signIn(project, email, "wrong password");
    expect(wrong.status).toBe(401);
    expect((await signIn(project, "nobody@example.com", PASSWORD)).body).toEqual(wrong.body);
    expect((await signIn(project, ` ${email.toUpperCase()}`, PASSWORD)).status).toBe(200);
  });

  test("password guesses are rate limited by IP address, for a limited time", async () => {
    const project = await openProject("");
    const { email } = await project.account("member");
    const guesses = await Promise.all(
      Array.from({ length: 12 }, () => signIn(project, email, "wrong password")),
    );
    expect(guesses.filter(({ status }) => status === 429)).toHaveLength(2);
    await project.restart();
    const blocked = await signIn(project, email, PASSWORD);
    expect([blocked.status, Number(blocked.headers.get("retry-after")) > 0]).toEqual([429, true]);
    expect((await signIn(project, email, "wrong password", "b")).status).toBe(401);
    later(11);
    expect((await signIn(project, email, PASSWORD)).status).toBe(200);
  });

  test("a session survives a restart, and ends on sign-out or expiry", async () => {
    const project = await openProject("");
    const first = await project.account("member");
    const second = await project.signIn(first.email);
    await project.restart();
    await first.post("/api/auth/sign-out");
    expect([await statusOf(first), await statusOf(second)]).toEqual([401, 200]);
    later(15 * 24 * 60);
    expect(await statusOf(second)).toBe(401);
  });

  test("changing a password needs the current one, and ends other sessions", async () => {
    const project = await openProject("");
    const here = await project.account("member");
    const elsewhere = await project.signIn(here.email);
    const change = (currentPassword) =>
      here.post("/api/auth/change-password", { currentPassword, newPassword: "a new password" });
    expect((await change("wrong password")).body.issues).toMatchObject([
      { key: "currentPassword" },
    ]);
    expect((await change(PASSWORD)).status).toBe(200);
    expect(await statusOf(elsewhere)).toBe(401);
    expect((await signIn(project, here.email, PASSWORD)).status).toBe(401);
    expect((await signIn(project, here.email, "a new password")).status).toBe(200);
  });
});

describe("admins", () => {
  const change = (project, { id }, fields) =>
    project.admin.send("PATCH", `/accounts/${id}`, fields);

  test("can't add an account twice, or with a wrong field", async () => {
    const { admin } = await openProject("");
    const account = { email: "a@example.com", role: "member", password: PASSWORD };
    expect((await admin.post("/accounts", account)).status).toBe(201);
    expect((await admin.post("/accounts", { ...account, email: "A@example.com" })).body.code).toBe(
      "email_taken",
    );
    const { body } = await admin.post("/accounts", { email: "a", role: "king", password: "short" });
    expect(body.issues.map(({ key }) => key)).toEqual(["email", "role", "password"]);
  });

  test("change roles, disable, reset passwords and remove, each with effect at once", async () => {
    const project = await openProject("");
    const account = await project.account("operator");
    const token = await project.withToken("operator", { user: account.email });
    await change(project, account, { role: "viewer" });
    for (const client of [account, token])
      expect((await client.get("/me")).body).toMatchObject({ id: account.id, role: "viewer" });

    await change(project, account, { disabled: true });
    expect([await statusOf(account), await statusOf(token)]).toEqual([401, 401]);
    expect((await signIn(project, account.email, PASSWORD)).body.detail).toContain("disabled");

    await change(project, account, { disabled: false });
    const again = await project.signIn(account.email);
    expect(await statusOf(again)).toBe(200);
    await change(project, account, { password: "a new password" });
    expect(await statusOf(again)).toBe(401);
    const last = await project.signIn(account.email, "a new password");
    expect(await statusOf(last)).toBe(200);

    await project.admin.send("DELETE", `/accounts/${account.id}`);
    expect([await statusOf(last), await statusOf(token)]).toEqual([401, 401]);
  });

  test("can't remove, disable or demote the last admin, even with concurrent requests", async () => {
    const project = await openProject("");
    const admins = [
      await project.account("admin"),
      await project.account("admin", "b@example.com"),
    ];
    const replies = await Promise.all(
      admins.map((admin) => change(project, admin, { role: "viewer" })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    const last = admins[replies.findIndex(({ status }) => status === 409)];
    expect((await change(project, last, { disabled: true })).body.code).toBe("last_admin");
    expect((await project.admin.send("DELETE", `/accounts/${last.id}`)).body.code).toBe(
      "last_admin",
    );
    expect((await last.get("/me")).body.role).toBe("admin");
  });
});

describe("a token", () => {
  async function createToken(project, more = {}) {
    const { body } = await project.admin.post("/tokens", {
      name: "Deploy",
      role: "viewer",
      ...more,
    });
    return { ...body, client: project.client({ authorization: `Bearer ${body.token}` }) };
  }

  test("is shown once, and stored only as a hash", async () => {
    const project = await openProject("");
    const { token, client } = await createToken(project);
    expect((await client.get("/me")).body.role).toBe("viewer");
    expect(JSON.stringify((await project.admin.get("/tokens")).body)).not.toContain(token);
    const file = await project.storedText();
    expect([file.includes("Deploy"), file.includes(token)]).toEqual([true, false]);
  });

  test("stops working when it is revoked or expires", async () => {
    const project = await openProject("");
    const revoked = await createToken(project);
    const expiring = await createToken(project, {
      expiresAt: new Date(Date.now() + 3_600_000).toISOString(),
    });
    await project.admin.send("DELETE", `/tokens/${revoked.id}`);
    expect((await revoked.client.get("/me")).body.detail).toBe("The token is revoked.");
    expect(await statusOf(expiring.client)).toBe(200);
    later(61);
    expect((await expiring.client.get("/me")).body.detail).toBe("The token is expired.");
  });

  test("that is wrong is refused even with a valid session cookie", async () => {
    const project = await openProject("");
    const { sentHeaders } = await project.account("admin");
    expect(
      await statusOf(project.client({ ...sentHeaders, authorization: "Bearer dlb_wrong" })),
    ).toBe(401);
  });
});

test.each(["1:the host's own secret, which is long enough", "malformed"])(
  "the host's BETTER_AUTH_SECRETS=%j is ignored",
  async (value) => {
    const project = await openProject("");
    const account = await project.account("viewer");
    vi.stubEnv("BETTER_AUTH_SECRETS", value);
    await project.restart();
    expect((await account.get("/me")).status).toBe(200);
  },
);

test("real addresses work for accounts and for field.email(), and others are refused", async () => {
  const project = await openProject(
    'site.entry("to", { schema: field.email(), default: "a@b.co" });',
  );
  const { admin } = project;
  const real = ["r&d@example.com", "josé@example.com", "a@example.xn--p1ai", "иван@пример.рф"];
  for (const email of real)
    expect((await (await project.account("member", email)).get("/me")).body.email).toBe(email);
  expect((await (await project.signIn("Jose\u0301@example.com")).get("/me")).status).toBe(200);
  const statusOfSave = async (email) => (await admin.set("global", "to", email)).status;
  for (const email of [...real, "o'neil+x=y@a-b.example"])
    expect(await statusOfSave(email)).toBe(200);
  for (const email of [
    "a",
    "a@b",
    "a b@c.de",
    "a..b@c.de",
    "a@b@c.de",
    "a\u202e@c.de",
    "a@1.2.3.44",
  ])
    expect(await statusOfSave(email), email).toBe(422);
});
