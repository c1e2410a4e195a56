import { expect, test } from "vitest";
import { createOidc } from "../../access/sso/oidc.ts";
import { readServerOptions } from "./server-options.ts";

const OIDC = { DIALBOARD_OIDC_ISSUER: "https://id.example.com", DIALBOARD_OIDC_CLIENT_ID: "board" };

test.each([
  [{ DIALBOARD_CORS_ORIGINS: "*" }, "Each of DIALBOARD_CORS_ORIGINS must be"],
  [
    { DIALBOARD_RETURN_ORIGINS: "https://a.example, https://b.example/home" },
    "Each of DIALBOARD_RETURN_ORIGINS",
  ],
  [{ DIALBOARD_OIDC_CLIENT_ID: "board" }, "needs DIALBOARD_OIDC_ISSUER"],
  [{ ...OIDC, DIALBOARD_OIDC_ISSUER: "http://id.example.com" }, "must be an https address"],
  [{ ...OIDC, DIALBOARD_OIDC_ROLES: "a=admin" }, "needs DIALBOARD_OIDC_ROLE_CLAIM"],
  [
    { ...OIDC, DIALBOARD_OIDC_ROLE_CLAIM: "groups", DIALBOARD_OIDC_ROLES: "a=boss" },
    'not "a=boss"',
  ],
])("%j is refused", (env, message) => expect(() => readServerOptions(env)).toThrow(message));

test("claims give the owner id and the highest mapped role, or else member", () => {
  const { identify } = createOidc(
    readServerOptions({
      ...OIDC,
      DIALBOARD_OIDC_OWNER_CLAIM: "https://app.example.com/id",
      DIALBOARD_OIDC_ROLE_CLAIM: "realm.roles",
      DIALBOARD_OIDC_ROLES: "all=viewer, cn=ops=operator",
    }).oidc,
  );
  const claims = { sub: "s", email: "Ada@example.com", "https://app.example.com/id": 42 };
  expect(identify(claims)).toMatchObject({ owner: "42", email: "ada@example.com", role: "member" });
  const roleOf = (roles) => identify({ ...claims, realm: { roles } }).role;
  expect([roleOf(["all", "cn=ops"]), roleOf("all"), roleOf(["admin"])]).toEqual([
    "operator",
    "viewer",
    "member",
  ]);
  expect(() => identify({ sub: "s" })).toThrow("https://app.example.com/id, email");
});

test("a path in DIALBOARD_URL becomes the base path", () => {
  expect(
    readServerOptions({ DIALBOARD_URL: "https://Example.com:443/team/settings/" }),
  ).toMatchObject({
    url: "https://example.com",
    basePath: "/team/settings",
  });
});

test.each([
  ["DIALBOARD_URL", "https://example.com/a b"],
  ["DIALBOARD_URL", "https://example.com/settings?a=1"],
  ["DIALBOARD_ACCENT", "red;color:blue"],
  ["DIALBOARD_LOGO", "logo.svg"],
  ["DIALBOARD_LOGO", "//example.com/logo.svg"],
  ["DIALBOARD_LOGO", "https://example.com;script-src/logo.svg"],
  ["DIALBOARD_ENVIRONMENT", "x".repeat(31)],
])("%s=%s is refused by name", (name, value) => {
  expect(() => readServerOptions({ [name]: value })).toThrow(name);
});
