import { expect } from "@playwright/test";
import { freePort } from "../scripts/postgres.mjs";
import { audit } from "./support/audit.ts";
import { button, entry, open, PASSWORD, save } from "./support/board.ts";
import { BASE, test } from "./support/mounted.ts";
import { holdReads, trySave } from "./support/people.ts";
import { PREFERENCES } from "./support/preferences.ts";

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24"/>';
const BRAND = {
  title: "Quay & <b>Co",
  logo: "/logo.svg",
  accent: "#ffd400",
  environment: "Production",
};
const link = (page, name) => page.getByRole("navigation").getByRole("link", { name, exact: true });

test("a stranger goes to the host's sign-in, and a deep link, Back and live updates work", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES);
  const deep = `${BASE}/registries/user?section=mail`;
  await page.goto(host.origin + deep);
  await expect(page).toHaveURL(`${host.origin}/login?back=${encodeURIComponent(deep)}`);

  await host.signIn("operator");
  await open(page, host.origin + deep);
  await expect(page.locator("[data-entry]")).toHaveCount(5);
  await page.evaluate(() => Object.assign(window, { isSameDocument: true }));
  await link(page, "Site settings").click();
  await expect(page).toHaveTitle("Site settings · Dialboard");
  await host.change({ key: "title", value: "</script><!--" });
  await expect(page.getByLabel("Site title")).toHaveValue("</script><!--");
  await link(page, "Overview").click();
  await expect(page).toHaveURL(host.url);
  await expect(page.locator("[aria-current=page]")).toHaveText("Overview");
  await page.goBack();
  await page.goBack();
  await expect(page.locator("[data-entry]")).toHaveCount(5);
  expect(await page.evaluate(() => window.isSameDocument)).toBe(true);

  // The first data is in the HTML, so the page needs no API.
  await page.route("**/api/**", (route) => route.abort());
  const reply = await open(page, `${host.url}/registries/global/title`);
  await expect(entry(page, "title").getByRole("textbox")).toHaveValue("</script><!--");
  expect(reply.headers()["content-security-policy"]).toContain("script-src 'self';");
});

test("when the host's session ends, the draft stays, and a link leads to its sign-in", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES);
  await host.signIn("operator");
  await open(page, `${host.url}/registries/global`);
  await expect(button(page, "Sign out")).toHaveCount(0);
  await expect(link(page, "Your account")).toHaveCount(0);
  await page.getByLabel("Site title").fill("Mine");
  await page.context().clearCookies();
  await trySave(page);
  await expect(page.getByRole("dialog").getByRole("link")).toHaveAttribute(
    "href",
    /^\/login\?back=/,
  );
  await host.signIn("operator");
  await page.keyboard.press("Escape");
  await save(page);
  expect((await host.read("title")).value).toBe("Mine");

  await holdReads(page);
  await page.context().clearCookies();
  await link(page, "History").click();
  await expect(page).toHaveURL(/\/login\?back=.*history$/);
});

test("every mounted page has the brand and the environment, and passes axe", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES, BRAND, { "logo.svg": LOGO });
  await host.signIn("admin");
  const pages = [
    "",
    "/registries/user",
    "/registries/global/title",
    "/inspector",
    "/history",
    "/problems",
  ];
  const more = [
    "/transfer",
    "/discovery",
    "/preferences",
    "/tokens",
    "/accounts",
    "/nope",
    "/link-ended",
  ];
  for (const [index, path] of [...pages, ...more].entries()) {
    await page.emulateMedia({ colorScheme: index % 2 ? "dark" : "light" });
    await open(page, host.url + path);
    await expect(page).toHaveTitle(/Quay & <b>Co$/);
    for (const shown of [page.getByText("Production"), page.locator('img[src="/logo.svg"]')])
      await expect(shown.filter({ visible: true })).toHaveCount(1);
    await audit(page, path);
  }

  await open(page, `${host.url}/registries/global`);
  await page.getByLabel("Site title").fill("Mine");
  await button(page, "Review").click();
  await expect(page.getByRole("region", { name: "Review" })).toContainText("Production");
  // The accent is darkened until its text can be read.
  await expect(button(page, "Save")).toHaveCSS("background-color", /^rgb\(1\d\d, \d+, 0\)$/);
  await audit(page, "the review");
});

test("without identify, the log has a link that creates the first admin", async ({
  mount,
  page,
}) => {
  const host = await mount(PREFERENCES, { ownAccounts: true });
  await page.goto(`${host.url}/history`);
  await expect(page).toHaveURL(`${host.url}/sign-in?next=%2Fhistory`);
  await expect.poll(() => host.output.stdout).toContain("setup?token=");
  await page.goto(host.origin + /\S+setup\?token=\S+/.exec(host.output.stdout)[0]);
  await page.getByLabel("Email").fill("ada@example.com");
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Create admin").click();
  await link(page, "Accounts").click();
  expect(await page.context().cookies()).toMatchObject([{ path: BASE }]);
  await button(page, "Sign out").click();
  await expect(page).toHaveURL(`${host.url}/sign-in`);
});

test("files are public, compressed and cached, and odd requests are refused", async ({ mount }) => {
  const host = await mount(PREFERENCES);
  const get = (path, headers = {}, method = "GET") =>
    fetch(host.url + path, { method, headers, redirect: "manual" });
  const [script] = /\/assets\/[^"]+\.js/.exec(await (await get("/link-ended")).text());
  const texts = [];
  for (const encoding of ["br", "gzip", "identity"]) {
    const reply = await get(script, { "accept-encoding": encoding });
    expect(reply.headers.get("content-encoding") ?? "identity").toBe(encoding);
    expect(reply.headers.get("cache-control")).toContain("immutable");
    texts.push(await reply.text());
  }
  expect(new Set(texts).size).toBe(1);
  const { headers } = await get("/element.js");
  expect(headers.get("cache-control")).toContain("no-cache");

  const asAdmin = { cookie: "user=admin" };
  const replies = await Promise.all([
    get("/element.js", { "if-none-match": headers.get("etag") }),
    get("/assets/gone.js"),
    get("/history", asAdmin, "POST"),
    get("/registries/%E0%A4", asAdmin),
    get("/history?key=%00", asAdmin),
    get("/registries/nope", asAdmin),
    get("/history", { cookie: "user=nonsense" }),
    get("/history/", asAdmin, "HEAD"),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([304, 404, 405, 400, 400, 404, 500, 200]);
});

for (const [name, path] of [
  ["Next's pages", ""],
  ["the prebuilt pages, under a path", "/team/settings"],
]) {
  test(`the standalone server is branded by its variables: ${name}`, async ({ deploy, page }) => {
    const PORT = String(await freePort());
    const url = `http://127.0.0.1:${PORT}${path}`;
    const variables = Object.entries({ ...BRAND, logo: `data:image/svg+xml,${LOGO}` }).map(
      ([option, value]) => [`DIALBOARD_${option.toUpperCase()}`, value],
    );
    const server = await (await deploy("SQLite", PREFERENCES)).start({
      PORT,
      DIALBOARD_URL: url,
      ...Object.fromEntries(variables),
    });
    expect(server.url).toBe(url);

    await page.goto(/http\S+setup\S+/.exec(server.output.stdout)[0]);
    await expect(page).toHaveTitle("Create the first admin · Quay & <b>Co");
    await expect(page.getByText("Production")).toBeVisible();
    await page.getByLabel("Email").fill("ada@example.com");
    await page.getByLabel("Password").fill(PASSWORD);
    await button(page, "Create admin").click();
    await link(page, "Site settings").click();
    await page.getByLabel("Site title").fill("Mine");
    await expect(button(page, "Save")).toHaveCSS("background-color", /^rgb\(1\d\d, \d+, 0\)$/);
    await save(page);
    await server.change({ key: "title", value: "Theirs" });
    await expect(page.getByLabel("Site title")).toHaveValue("Theirs");
    expect((await page.request.get(new URL("/history", url).href)).status()).toBe(path ? 404 : 200);
  });
}
