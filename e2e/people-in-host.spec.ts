// A page, a form and a draft belong to one person: in a host, which reports no sign-out.
import { expect } from "@playwright/test";
import { build } from "esbuild";
import { ROOT } from "../scripts/checkout.mjs";
import { audit } from "./support/audit.ts";
import { button, entry, field, open, save } from "./support/board.ts";
import { BASE, test } from "./support/mounted.ts";
import { holdReads, openAndSettle, watchPrompts } from "./support/people.ts";
import { PREFERENCES, storedFor } from "./support/preferences.ts";

const pageWith = (body, script = `${BASE}/element.js`) =>
  `<!doctype html><html lang="en"><title>Profile</title>
  <script nonce="host" type="module" src="${script}"></script><main><h1>Profile</h1>${body}</main>`;
const FILES = {
  "own.html": pageWith('<dialboard-form registry="user"></dialboard-form>'),
  "team.html": pageWith('<dialboard-form registry="user" group="team"></dialboard-form>'),
  "site.html": pageWith('<dialboard-form registry="global"></dialboard-form>'),
};
const link = (page, name) => page.getByRole("navigation").getByRole("link", { name, exact: true });
const size = (page) => field(page, "Page size");

async function setSize(host, owner, value) {
  const changes = [{ key: "mail.size", value }];
  const reply = await host.send("PATCH", `/registries/user/values?owner=${owner}`, { changes });
  expect(reply.status).toBe(200);
}

for (const [name, path] of [
  ["a mounted page", `${BASE}/preferences`],
  ["a form", "/own.html"],
]) {
  test(`${name} clears at a logout and for the next person, and its draft waits for its author`, async ({
    mount,
    page,
  }) => {
    const prompts = watchPrompts(page);
    const host = await mount(PREFERENCES, {}, FILES);
    await setSize(host, "operator", 61);
    await host.signIn("operator");
    await openAndSettle(page, host.origin + path);
    await expect(size(page)).toHaveValue("61");
    await field(page, "Display name").fill("Olga");

    await page.context().clearCookies();
    await expect(page.locator("[data-entry]")).toHaveCount(0);
    await audit(page, `${name}, cleared`);
    await host.signIn("member");
    await expect(size(page)).toHaveValue("25");
    await expect(field(page, "Display name")).toHaveValue("");
    await expect(button(page, "Save")).toHaveCount(0);

    await host.signIn("operator");
    await expect(field(page, "Display name")).toHaveValue("Olga");
    await save(page);
    expect(await storedFor(host, "operator")).toEqual({ "mail.size": 61, "profile.name": "Olga" });
    expect(await storedFor(host, "member")).toEqual({});
    expect(prompts).toEqual([]);
  });

  test(`${name} keeps an unsaved secret while its author signs in again`, async ({
    mount,
    page,
  }) => {
    const host = await mount(PREFERENCES, {}, FILES);
    await host.signIn("member");
    await open(page, host.origin + path);
    await button(entry(page, "profile.key"), "Set a value").click();
    await field(page, "API key").fill("hunter2");
    await page.context().clearCookies();
    await expect(page.locator("[data-entry]")).toHaveCount(0);
    expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("hunter2");
    await host.signIn("member");
    await save(page);
    expect(await storedFor(host, "member")).toEqual({ "profile.key": "a secret" });
  });

  test(`${name} can't upload for a person who has left`, async ({ mount, page }) => {
    const host = await mount(PREFERENCES, {}, FILES);
    await host.signIn("member");
    await open(page, host.origin + path);
    await expect(size(page)).toBeVisible();
    await holdReads(page);
    await host.signIn("operator");
    const reply = page.waitForResponse((each) => each.request().method() === "POST");
    const file = { name: "card.txt", mimeType: "text/plain", buffer: Buffer.from("Press") };
    await page.locator("input[type=file]").setInputFiles(file);
    expect((await reply).status()).toBe(409);
  });

  test(`${name} returns from the back/forward cache hidden, until the server says who is there`, async ({
    mount,
    page,
  }) => {
    const host = await mount(PREFERENCES, {}, FILES);
    await setSize(host, "operator", 61);
    await host.signIn("operator");
    await open(page, host.origin + path);
    await expect(size(page)).toHaveValue("61");
    // Chromium doesn't cache a page that holds a Web Lock. Other browsers may, and send these events.
    const send = (type) =>
      page.evaluate(
        (type) => dispatchEvent(new PageTransitionEvent(type, { persisted: true })),
        type,
      );
    const release = await holdReads(page);
    await send("pagehide");
    await host.signIn("member");
    await send("pageshow");
    expect(await size(page).isVisible()).toBe(false);
    await release();
    await expect(size(page)).toHaveValue("25");
    await expect(size(page)).toBeVisible();
  });
}

test("Back never shows an operator's page to a member", async ({ mount, page }) => {
  const host = await mount(PREFERENCES);
  await host.signIn("operator");
  await open(page, `${host.url}/registries/global`);
  await link(page, "History").click();
  await expect(page).toHaveTitle(/^History/);
  const release = await holdReads(page);
  await host.signIn("member");
  await page.goBack();
  await expect(page.getByLabel("Site title")).toBeAttached();
  expect(await page.getByLabel("Site title").isVisible()).toBe(false);
  await release();
  await expect(page.getByText("You don't have access to this page")).toBeVisible();
  await expect(link(page, "Site settings")).toHaveCount(0);
});

test("a form keeps a draft for its group, and not for a later one with that id", async ({
  mount,
  page,
}) => {
  page.on("dialog", (dialog) => dialog.accept());
  const host = await mount(PREFERENCES, {}, FILES);
  const changeTeam = async (method, body) =>
    expect((await host.send(method, "/registries/user/groups/team", body)).status).toBe(200);
  await changeTeam("PUT", {});
  await host.signIn("operator");
  await page.goto(`${host.origin}/team.html`);
  await size(page).fill("77");
  await page.reload();
  await expect(size(page)).toHaveValue("77");

  await page.goto(`${host.origin}/elsewhere`);
  await changeTeam("DELETE");
  await changeTeam("PUT", {});
  await page.goto(`${host.origin}/team.html`);
  await expect(page.getByRole("alert")).toContainText("so they were discarded");
  await expect(size(page)).toHaveValue("25");
});

test("a form clears when the host takes a grant away", async ({ mount, page }) => {
  const identify = `export const options = { identify: (request) => ({
    id: "gus",
    role: "member",
    grants: request.headers.get("cookie")?.includes("granted") ? [{ registry: "global", may: "read" }] : [],
  }) };`;
  const host = await mount(PREFERENCES + identify, {}, FILES);
  await host.signIn("granted");
  await openAndSettle(page, `${host.origin}/site.html`);
  await expect(page.getByLabel("Site title")).toHaveValue("My site");
  await host.signIn("plain");
  await expect(page.getByText("You don't have access to these settings")).toBeVisible();
  await expect(page.locator("[data-entry]")).toHaveCount(0);
});

test("a preference link's session gives way to somebody else's sign-in", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES, {}, FILES);
  const newLink = async () =>
    (await host.send("POST", "/preference-links", { owner: "ann" })).body.url;
  await setSize(host, "ann", 61);
  await open(page, await newLink());
  await expect(size(page)).toHaveValue("61");
  await page.goto(`${host.origin}/elsewhere`);

  await host.signIn("member");
  await page.goto(`${host.origin}/own.html`);
  await expect(size(page)).toHaveValue("25");
  await size(page).fill("30");
  await save(page);
  expect(await storedFor(host, "ann")).toEqual({ "mail.size": 61 });
  expect(await storedFor(host, "member")).toEqual({ "mail.size": 30 });

  await open(page, await newLink());
  await expect(page.getByRole("heading")).toHaveText("This link is for somebody else");
  await expect(page.getByRole("main")).toContainText("signed in as The member");
  await audit(page, "a refused link");
  // Neither link's session comes back when the member logs out.
  await page.context().clearCookies({ name: "user" });
  expect((await page.request.get(`${host.url}/api/v1/me`)).status()).toBe(401);
});

test("a link that its owner follows leaves their rights alone, and nothing after their logout", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES, {}, FILES);
  await setSize(host, "operator", 61);
  await host.signIn("operator");
  await open(page, (await host.send("POST", "/preference-links", { owner: "operator" })).body.url);
  await expect(size(page)).toHaveValue("61");
  await link(page, "Site settings").click();
  await expect(page.getByLabel("Site title")).toBeVisible();

  await page.context().clearCookies({ name: "user" });
  expect((await page.request.get(`${host.url}/api/v1/me`)).status()).toBe(401);
});

test("the session client keeps to one person, until the page reads again", async ({
  mount,
  page,
}) => {
  const contents = `
    import { createClient } from "dialboard/client";
    window.client = createClient({ url: "${BASE}" });
    client.watch("user:mail.size", ({ value, error }) => {
      document.querySelector("p").textContent = value ?? error.code;
    });`;
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = await build({ stdin, bundle: true, write: false });
  const files = {
    "client.html": pageWith("<p></p>", "/client.js"),
    "client.js": outputFiles[0].text,
  };
  const host = await mount(PREFERENCES, {}, files);
  const set = (value) =>
    page.evaluate((value) => client.set("user:mail.size", value).catch(({ code }) => code), value);
  await setSize(host, "member", 61);
  await host.signIn("member");
  await openAndSettle(page, `${host.origin}/client.html`);
  await expect(page.locator("p")).toHaveText("61");

  await page.context().clearCookies();
  await page.evaluate(() => dispatchEvent(new Event("focus")));
  await expect(page.locator("p")).toHaveText("unauthenticated");
  await host.signIn("operator");
  expect(await set(62)).toBe("wrong_person");
  await expect(page.locator("p")).toHaveText("wrong_person");
  expect(await storedFor(host, "operator")).toEqual({});

  expect(await page.evaluate(() => client.get("user:mail.size"))).toBe(25);
  await set(63);
  await expect(page.locator("p")).toHaveText("63");
  expect(await storedFor(host, "operator")).toEqual({ "mail.size": 63 });
  expect(await storedFor(host, "member")).toEqual({ "mail.size": 61 });
});
