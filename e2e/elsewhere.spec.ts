import { rmSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { build } from "esbuild";
import { ROOT } from "../scripts/checkout.mjs";
import { runCommand, startServer, writeProject } from "../scripts/launch.mjs";
import { audit } from "./support/audit.ts";
import { button, field, PASSWORD, save } from "./support/board.ts";
import { startSite } from "./support/site.ts";

let site, server, env, call;

const createToken = async (...args) =>
  (await runCommand(["token", "create", "--name", "t", ...args], env)).stdout.trim();

test.describe.configure({ mode: "default" });

test.beforeAll(async () => {
  site = await startSite();
  env = { PROJECT_ROOT: ROOT, DIALBOARD_DATA_DIR: writeProject({}) };
  const headers = { authorization: `Bearer ${await createToken("--role", "admin")}` };
  server = await startServer({
    ...env,
    DIALBOARD_CORS_ORIGINS: site.url,
    DIALBOARD_RETURN_ORIGINS: site.url,
  });
  call = async (method, path, body) =>
    (await fetch(server.url + path, { method, headers, body: JSON.stringify(body) })).json();
});

test.afterAll(async () => {
  site.stop();
  await server.stop();
  rmSync(env.DIALBOARD_DATA_DIR, { recursive: true });
});

const show = (html) => {
  site.handle = (_, response) => response.setHeader("content-type", "text/html").end(html);
};

test("a preference link opens one page, and leads back", async ({ page }) => {
  const { url } = await call("POST", "/api/v1/preference-links", {
    owner: "user 42",
    returnTo: `${site.url}/profile`,
  });
  show(`<a href="${url}">Your preferences</a>`);
  await page.goto(site.url);
  await page.getByRole("link").click();
  await field(page, "Theme").selectOption("Dark");
  await save(page);
  await audit(page, "a link's page");
  expect(
    (
      await call("POST", "/ofrep/v1/evaluate/flags/user:interface.theme", {
        context: { targetingKey: "user 42" },
      })
    ).value,
  ).toBe("dark");

  for (const path of ["/", "/history", "/account", "/registries/global"]) {
    await page.goto(server.url + path);
    await expect(page).toHaveURL(`${server.url}/preferences`);
  }
  await button(page, `Back to ${new URL(site.url).host}`).click();
  await expect(page).toHaveURL(`${site.url}/profile`);
  await page.getByRole("link").click();
  await expect(page.getByText("This link has expired")).toBeVisible();
});

test("a preference link leaves an account's session as it was, whoever it is for", async ({
  page,
}) => {
  const admin = { email: "admin@example.com", password: PASSWORD };
  const { id } = await call("POST", "/api/v1/accounts", { ...admin, role: "admin" });
  await page.request.post(`${server.url}/api/auth/sign-in/email`, { data: admin });
  const linkFor = async (owner) =>
    (await call("POST", "/api/v1/preference-links", { owner, returnTo: site.url })).url;
  show("The application");

  await page.goto(await linkFor("user 42"));
  await expect(page.getByRole("heading")).toHaveText("This link is for somebody else");
  await expect(page.getByRole("main")).toContainText("signed in as admin@example.com");

  await page.goto(`${server.url}/preferences?returnTo=https://stranger.example`);
  await expect(field(page, "Theme")).toBeVisible();
  await expect(page.getByRole("link", { name: /^Back to/ })).toHaveCount(0);

  await page.goto(await linkFor(id));
  await audit(page, "preferences with a way back");
  await page.getByRole("link", { name: `Back to ${new URL(site.url).host}` }).click();
  await expect(page).toHaveURL(site.url);
  await page.goto(`${server.url}/account`);
  await expect(page.getByText("Signed in as admin@example.com")).toBeVisible();
});

test("a React page of another origin follows a setting, within its token's registries", async ({
  page,
}) => {
  const token = await createToken("--role", "viewer", "--registry", "global");
  const contents = `
    import { createClient } from "dialboard/client";
    import { useSetting } from "dialboard/react";
    import { createElement as h, StrictMode } from "react";
    import { createRoot } from "react-dom/client";
    const client = createClient(${JSON.stringify({ url: server.url, token })});
    function Show({ name }) {
      const { value, error, isLoading } = useSetting(client, name);
      return h("p", null, isLoading ? "Loading" : (value ?? error.code));
    }
    const shown = ["global:general.title", "user:interface.theme"].map((name) => h(Show, { name }));
    createRoot(document.querySelector("main")).render(h(StrictMode, null, ...shown));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    write: false,
  });
  show(`<main></main><script>${outputFiles[0].text}</script>`);
  const setTitle = (value) => call("PUT", "/api/global-preferences/general__title/", { value });

  await setTitle("First");
  await page.goto(site.url);
  await expect(page.locator("p")).toHaveText(["First", "forbidden"]);
  await setTitle("Second");
  await expect(page.locator("p")).toHaveText(["Second", "forbidden"]);
});

test("a path with broken percent-encoding gets a problem document", async () => {
  expect(await call("POST", "/ofrep/v1/evaluate/flags/%zz")).toMatchObject({
    status: 400,
    code: "malformed",
  });
});
