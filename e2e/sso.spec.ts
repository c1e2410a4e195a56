import { generateKeyPairSync } from "node:crypto";
import { rmSync } from "node:fs";
import { expect, test } from "@playwright/test";
import Provider from "oidc-provider";
import { ROOT } from "../scripts/checkout.mjs";
import { runCommand, startServer, writeProject } from "../scripts/launch.mjs";
import { audit } from "./support/audit.ts";
import { button, field, PASSWORD, save } from "./support/board.ts";
import { startSite } from "./support/site.ts";

const people = {
  ada: { email: "ada@example.com", name: "Ada", app_id: "user/7", groups: ["staff", "ops"] },
  mo: { email: "mo@example.com", app_id: 8 },
  namesake: { email: "local@example.com", app_id: 9 },
  sameId: { email: "other@example.com", app_id: "user/7" },
  gus: { email: "gus@example.com", app_id: 10, groups: ["editors"] },
  noId: { email: "none@example.com" },
};
let site, server, env, call, person;

/** A real provider. In place of its sign-in form, it admits `person`, or refuses if there is none. */
function provide(redirectUri) {
  const provider = new Provider(site.url, {
    clients: [{ client_id: "board", client_secret: "shared secret", redirect_uris: [redirectUri] }],
    claims: { openid: ["sub"], email: ["email"], profile: ["name", "app_id", "groups"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
    features: { devInteractions: { enabled: false } },
    cookies: { keys: ["for the test"] },
    jwks: {
      keys: [
        generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" }),
      ],
    },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  });
  const handle = provider.callback();
  return async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return handle(request, response);
    if (!person) return provider.interactionFinished(request, response, { error: "access_denied" });
    const grant = new provider.Grant({ accountId: person, clientId: "board" });
    grant.addOIDCScope("openid email profile");
    await provider.interactionFinished(request, response, {
      login: { accountId: person },
      consent: { grantId: await grant.save() },
    });
  };
}

test.describe.configure({ mode: "serial" });

test.beforeAll(async () => {
  site = await startSite();
  env = { PROJECT_ROOT: ROOT, DIALBOARD_DATA_DIR: writeProject({}) };
  const token = (await runCommand(["token", "create", "--name", "t", "--role", "admin"], env))
    .stdout;
  server = await startServer({
    ...env,
    DIALBOARD_OIDC_ISSUER: site.url,
    DIALBOARD_OIDC_CLIENT_ID: "board",
    DIALBOARD_OIDC_CLIENT_SECRET: "shared secret",
    DIALBOARD_OIDC_NAME: "Harbour ID",
    DIALBOARD_OIDC_OWNER_CLAIM: "app_id",
    DIALBOARD_OIDC_ROLE_CLAIM: "groups",
    DIALBOARD_OIDC_ROLES: "staff=viewer,ops=admin",
    DIALBOARD_OIDC_GRANTS: JSON.stringify({
      editors: [{ registry: "global", section: "general", may: "change" }],
    }),
  });
  const headers = { authorization: `Bearer ${token.trim()}` };
  call = async (method, path, body) =>
    (
      await fetch(`${server.url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) })
    ).json();
  await call("POST", "/accounts", {
    email: "local@example.com",
    role: "admin",
    password: PASSWORD,
  });
});

test.afterAll(async () => {
  site.stop();
  await server.stop();
  rmSync(env.DIALBOARD_DATA_DIR, { recursive: true });
});

async function signOn(page, who, path = "/") {
  person = who;
  await page.context().clearCookies();
  await page.goto(server.url + path);
  await page.getByRole("link", { name: "Continue with Harbour ID" }).click();
}
const alert = (page) => page.getByRole("main").getByRole("alert");

test("an unreachable provider is reported, and is used once it is reachable again", async ({
  page,
}) => {
  await signOn(page, "mo");
  await expect(alert(page)).toContainText("can't be reached");
  await audit(page, "sign-in with a provider");
  site.handle = provide(`${server.url}/api/auth/oidc/callback`);

  await signOn(page, "mo");
  await expect(page).toHaveURL(`${server.url}/preferences`);
  await field(page, "Theme").selectOption("Dark");
  await save(page);
  expect(await call("GET", "/registries/user/values/interface.theme?owner=8")).toMatchObject({
    value: "dark",
    source: "owner",
  });
});

test("the role follows the claim at each sign-in, and the visitor lands where they were going", async ({
  page,
}) => {
  await signOn(page, "ada", "/accounts");
  await expect(page).toHaveURL(`${server.url}/accounts`);
  const row = page.getByRole("row", { name: "ada@example.com" });
  await expect(row).toContainText("Single sign-on");
  await expect(button(row, "Reset password")).toBeDisabled();
  expect((await call("PATCH", "/accounts/user%2F7", { password: PASSWORD })).status).toBe(422);

  people.ada.groups = ["staff"];
  await signOn(page, "ada", "/account");
  await expect(page.getByText("with the role viewer")).toBeVisible();
  expect((await call("GET", "/history?registry=@accounts")).changes[0]).toMatchObject({
    before: { role: "admin" },
    after: { role: "viewer" },
  });
});

test("a claim's grants open a part of the pages, which clear when a later sign-in lacks it", async ({
  page,
  browser,
}) => {
  await signOn(page, "gus", "/registries/global");
  await page.getByLabel("Site title").fill("By Gus");
  await save(page);
  expect((await call("GET", "/registries/global/values/general.title")).value).toBe("By Gus");
  await expect(page.locator('[data-entry]:not([data-entry^="general."])')).toHaveCount(0);

  people.gus.groups = [];
  const elsewhere = await browser.newPage();
  await signOn(elsewhere, "gus");
  await expect(elsewhere).toHaveURL(`${server.url}/preferences`);
  await elsewhere.close();
  await expect(page.getByText("You don't have access to this page")).toBeVisible();
  await expect(page.locator("[data-entry]")).toHaveCount(0);
});

test("no claim takes over another account, and each refusal says why", async ({ page }) => {
  await call("PATCH", "/accounts/8", { disabled: true });
  for (const [who, message] of [
    ["namesake", "Another account here"],
    ["sameId", "Another account here"],
    ["noId", "did not give your email and id"],
    ["mo", "disabled"],
    [undefined, "was not completed"],
  ]) {
    await signOn(page, who);
    await expect(alert(page)).toContainText(message);
    expect((await page.request.get(`${server.url}/api/v1/me`)).status()).toBe(401);
  }
});

test("an answer works only in the browser that asked for it", async ({ page, request }) => {
  person = "ada";
  let address = `${server.url}/api/auth/oidc/start`;
  while (!address.includes("/callback?"))
    address = new URL((await request.get(address, { maxRedirects: 0 })).headers().location, address)
      .href;
  await page.request.get(`${server.url}/api/auth/oidc/start`, { maxRedirects: 0 });
  await page.goto(address);
  await expect(alert(page)).toContainText("was not completed");
  await request.get(address);
  expect((await (await request.get(`${server.url}/api/v1/me`)).json()).id).toBe("user/7");
});
