// Each provider here is an imitation, which follows what its maker documents.
import { beforeEach, expect, test, vi } from "vitest";
import { openProject, PASSWORD, succeeds } from "../../../test/project.ts";
import { startProvider } from "../../../test/sign-in-provider.ts";
import { readOidc } from "../../runtime/server/oidc-options.ts";
import { createOidc } from "./oidc.ts";

beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

const optionsFrom = (variables) =>
  readOidc(
    Object.fromEntries(
      Object.entries(variables).map(([name, value]) => [`DIALBOARD_OIDC_${name}`, value]),
    ),
  );
const cookiesOf = ({ headers }) =>
  headers
    .getSetCookie()
    .map((line) => line.split(";")[0])
    .join("; ");

/** `signOn` gives the person's account, or the code of the refusal. */
async function open(variables = {}, client = {}) {
  const { id, secret } = { id: "board", secret: "secret", ...client };
  const provider = await startProvider({ ...client, id, secret });
  const oidc = optionsFrom({
    ISSUER: provider.issuer,
    CLIENT_ID: id,
    CLIENT_SECRET: secret,
    ...variables,
  });
  const project = await openProject("", { oidc });
  async function signOn(person) {
    const start = await project.client().get("/api/auth/oidc/start");
    const query = provider.admit(start.headers.get("location"), { sub: "ada", ...person });
    const back = await project
      .client({ cookie: cookiesOf(start) })
      .get(`/api/auth/oidc/callback?${query}`);
    const failure = new URLSearchParams(back.headers.get("location").split("?")[1]).get("failure");
    return failure ?? succeeds(project.client({ cookie: cookiesOf(back) }).get("/me"));
  }
  return { ...project, signOn };
}

const ADA = { email: "ada@example.com", email_verified: true };
const log = () => console.error.mock.calls.join();

test.each([
  [
    "Google, which does not decode them",
    "1-a_b.apps.googleusercontent.com",
    "GOCSPX-a_b",
    ["raw basic"],
  ],
  ["a provider that does not decode them, with any secret", "board", "a+b/c=%", ["raw basic"]],
  ["a provider that decodes them", "board", "a+b/c=% é", ["basic"]],
  ["Auth0, set to take them only in the body", "board", "secret", ["post"]],
])("the client's credentials reach %s", async (_, id, secret, accepts) => {
  const { signOn } = await open({}, { id, secret, accepts });
  expect(await signOn({ idToken: ADA })).toMatchObject({ email: ADA.email });
});

test("Keycloak's roles are found in the access token, and a missing claim is logged", async () => {
  const { signOn } = await open({ ROLE_CLAIM: "realm_access.roles", ROLES: "ops=admin" });
  const accessToken = { realm_access: { roles: ["offline_access", "ops"] } };
  expect((await signOn({ idToken: ADA, accessToken })).role).toBe("admin");
  expect(log()).toBe("");
  expect((await signOn({ idToken: ADA, accessToken: { ...accessToken, iss: "other" } })).role).toBe(
    "member",
  );
  expect(log()).toContain('"claim":"realm_access.roles"');
});

test("Entra's admin is refused, and not demoted, when the groups are left out", async () => {
  const { signOn, admin } = await open({ ROLE_CLAIM: "groups", ROLES: "7f3c=admin" });
  const idToken = { preferred_username: "Ada@example.com" };
  expect(await signOn({ idToken: { ...idToken, groups: ["7f3c"] } })).toMatchObject({
    email: ADA.email,
    role: "admin",
  });
  for (const overage of [{ _claim_names: { groups: "src1" } }, { hasgroups: true }])
    expect(await signOn({ idToken: { ...idToken, ...overage } })).toBe("too_many_groups");
  expect((await admin.get("/accounts")).body.accounts).toMatchObject([{ role: "admin" }]);
});

test("Okta's claims are taken from UserInfo, which may fail only if the ID token has them all", async () => {
  const { signOn } = await open({ ROLE_CLAIM: "groups", ROLES: "ops=operator" });
  const claims = { ...ADA, groups: ["Everyone", "ops"] };
  expect((await signOn({ userInfo: claims })).role).toBe("operator");
  expect((await signOn({ idToken: claims, userInfo: 401 })).role).toBe("operator");
  expect(await signOn({ idToken: ADA, userInfo: 401 })).toBe("refused");
});

test("Auth0's roles are found under a claim that is named by a URL", async () => {
  const { signOn } = await open({
    ROLE_CLAIM: "https://app.example.com/roles",
    ROLES: "ops=viewer",
  });
  const idToken = { ...ADA, "https://app.example.com/roles": ["ops"] };
  expect(await signOn({ sub: "auth0|42", idToken })).toMatchObject({
    id: "auth0|42",
    role: "viewer",
  });
});

test.each([false, "false", undefined])(
  "with email_verified %j, the address stays free for its owner",
  async (email_verified) => {
    const { signOn, admin } = await open();
    const stranger = (email) => signOn({ sub: email, idToken: { email, email_verified } });
    await stranger(ADA.email);
    expect(await signOn({ idToken: ADA })).toMatchObject({ id: "ada", email: ADA.email });
    await stranger("bo@example.com");
    await succeeds(
      admin.post("/accounts", { email: "bo@example.com", role: "admin", password: PASSWORD }),
    );
    for (const email of [ADA.email, "bo@example.com"])
      expect(await stranger(email)).toMatchObject({
        role: "member",
        email: expect.stringMatching(/@unverified\.invalid$/),
      });
  },
);

test("an email is an owner id only if it is verified, or the provider is trusted", async () => {
  const { signOn } = await open({ OWNER_CLAIM: "email" });
  for (const email_verified of [false, undefined])
    expect(await signOn({ sub: "eve", idToken: { ...ADA, email_verified } })).toBe("unverified");
  expect(
    await signOn({
      sub: "eve",
      idToken: { email: ADA.email },
      userInfo: { ...ADA, email: "eve@example.com" },
    }),
  ).toBe("unverified");
  expect((await signOn({ idToken: { email: ADA.email, xms_edov: true } })).id).toBe(ADA.email);
  const trusting = await open({ OWNER_CLAIM: "email", TRUST_EMAILS: "true" });
  expect((await trusting.signOn({ idToken: { ...ADA, email_verified: false } })).id).toBe(
    ADA.email,
  );
});

test("only the allowed domains and groups are admitted", async () => {
  const { signOn } = await open({ ALLOWED_DOMAINS: "Example.com", ALLOWED_GROUPS: "staff" });
  const outcome = (more) => signOn({ idToken: { ...ADA, groups: ["staff"], ...more } });
  expect((await outcome({})).id).toBe("ada");
  for (const more of [
    { email: "ada@not-example.com" },
    { groups: ["guests"] },
    { groups: undefined },
  ])
    expect(await outcome(more)).toBe("not_allowed");
  expect(await outcome({ email_verified: false })).toBe("unverified");
});

test("at Google, the allowed domain must be the account's organisation", () => {
  const iss = "https://accounts.google.com";
  const { identify } = createOidc(
    optionsFrom({ ISSUER: iss, CLIENT_ID: "c", ALLOWED_DOMAINS: "example.com" }),
  );
  expect(identify({ iss, sub: "1", ...ADA, hd: "example.com" }).owner).toBe("1");
  expect(() => identify({ iss, sub: "1", ...ADA })).toThrow("allowed domains");
});

test("the role claim can give grants, and each sign-in replaces them", async () => {
  const grant = { registry: "user", group: "acme", may: "change" };
  const { signOn } = await open({
    ROLE_CLAIM: "groups",
    GRANTS: JSON.stringify({ "acme-admins": [grant] }),
  });
  expect(await signOn({ idToken: { ...ADA, groups: ["acme-admins"] } })).toMatchObject({
    role: "member",
    grants: [grant],
  });
  expect(await signOn({ idToken: { ...ADA, groups: [] } })).not.toHaveProperty("grants");
});
