import { expect } from "@playwright/test";
import { button, entry, field, open, PASSWORD, signIn, test } from "./support/board.ts";

const STAFF_PAGES = [
  "/registries/global",
  "/registries/global/general.title",
  "/registries/user",
  "/registries/exporters",
  "/inspector",
  "/discovery",
  "/problems",
  "/transfer",
];
const ADMIN_PAGES = ["/accounts", "/tokens"];

test.describe("without a session", () => {
  test.use({ role: "" });

  test("a page leads to sign-in, and back to where it was going", async ({ page }) => {
    await page.goto("/registries/site?owner=coast");
    await signIn(page, "viewer@example.com", "wrong password");
    await expect(page.getByText("The email or password is wrong.")).toBeVisible();
    await signIn(page, "viewer@example.com");
    await expect(page).toHaveURL("/registries/site?owner=coast");
  });
});

test.describe("a member", () => {
  test.use({ role: "member" });

  test("reaches nobody else's data, by page or by route", async ({ page, board }) => {
    await board.set("user", "interface.page_size", 77, board.ids.admin);
    const others = `?owner=${board.ids.admin}`;
    for (const path of [
      ...STAFF_PAGES,
      ...ADMIN_PAGES,
      `/registries/user${others}`,
      `/registries/user/interface.page_size${others}`,
    ]) {
      expect((await page.goto(path)).status(), path).toBe(403);
      await expect(page.getByText("You don't have access to this page")).toBeVisible();
      const payload = await page.request.get(path, { headers: { rsc: "1" } });
      expect((await page.content()) + (await payload.text())).not.toMatch(
        /Harbour|admin@example|page_size\W+value/,
      );
    }
    const route = `/api/v1/registries/user/values${others}`;
    expect((await page.request.get(route)).status()).toBe(403);
    expect(
      (
        await page.request.patch(route, {
          data: { changes: [{ key: "interface.page_size", value: 10 }] },
        })
      ).status(),
    ).toBe(403);
    await open(page, `/preferences${others}`);
    await expect(page.getByLabel("Items per page")).toHaveValue("25");
  });

  test("gets the operator's default on a page without keys or layers", async ({ page, board }) => {
    await board.set("user", "interface.page_size", 40);
    await open(page, "/preferences");
    await expect(page.getByLabel("Items per page")).toHaveValue("40");
    expect(await page.locator("body").innerText()).not.toMatch(/interface\.|shared|owner|registr/i);
  });
});

test.describe("a viewer", () => {
  test.use({ role: "viewer" });

  test("sees values, and no way to change them", async ({ page, board }) => {
    await board.set("global", "general.title", "Changed");
    await open(page, "/registries/global");
    await expect(page.getByLabel("Site title")).toHaveValue("Changed");
    await expect(
      page.locator("[data-entry] :is(input, select, textarea):enabled:visible"),
    ).toHaveCount(0);
    await expect(
      page
        .getByRole("button", { name: /^(Reset|Add|Remove|Upload)/ })
        .and(page.locator(":enabled")),
    ).toHaveCount(0);
    for (const path of ADMIN_PAGES) expect((await page.goto(path)).status()).toBe(403);
  });
});

test("a hidden entry is in no page, and people's text stays text", async ({ page }) => {
  const reply = await open(page, "/registries/forms");
  expect(await reply.text()).not.toContain("hidden-default-marker");
  await expect(entry(page, "markup")).toContainText("<img src=x onerror=alert(1)>");
  await expect(entry(page, "markup").locator("i, b, img")).toHaveCount(0);
  for (const path of ["/registries/forms/hidden", "/registries/nope"])
    expect((await page.goto(path)).status()).toBe(404);
});

test("an admin manages an account, whose owner then changes its password", async ({
  page,
  board,
  browser,
}) => {
  await board.call("POST", "/accounts", {
    email: "sam@example.com",
    role: "member",
    password: PASSWORD,
  });
  await open(page, "/accounts");
  const row = page.getByRole("row", { name: /sam@example.com/ });
  await button(row, "Change role").click();
  await field(page, "Role").selectOption("operator");
  await button(page, "Set role").click();
  await expect(row.getByRole("cell", { name: "Operator", exact: true })).toBeVisible();
  await button(row, "Disable").click();
  await button(row, "Enable").click();
  await button(row, "Reset password").click();
  await page.getByLabel("New password").fill("second password");
  await button(page, "Set password").click();
  await expect(page.getByText("sam@example.com has a new password")).toBeVisible();

  const sam = await browser.newPage({ baseURL: board.url });
  await sam.goto("/account");
  await signIn(sam, "sam@example.com", "second password");
  await sam.getByLabel("Current password").fill("second password");
  await sam.getByLabel("New password").fill("third password");
  await button(sam, "Change password").click();
  await expect(sam.getByText("Your password has been changed")).toBeVisible();
  expect((await (await sam.request.get("/api/v1/me")).json()).role).toBe("operator");

  await button(row, "Remove").click();
  await button(page, "Remove account").click();
  await expect(row).toBeHidden();
  await button(page.getByRole("row", { name: /admin@example.com/ }), "Remove").click();
  await button(page, "Remove account").click();
  await expect(page.getByText("admin@example.com is the last admin")).toBeVisible();
});

test("a token is shown once, works, and stops when it is revoked", async ({ page, request }) => {
  await open(page, "/tokens");
  await button(page, "New token").click();
  await button(page, "Create token").click();
  await expect(field(page, "Name")).toBeFocused();
  await field(page, "Name").fill("Deploy");
  await button(page, "Create token").click();
  const token = await field(page, "Token").inputValue();
  const status = async () =>
    (await request.get("/api/v1/me", { headers: { authorization: `Bearer ${token}` } })).status();
  expect(await status()).toBe(200);

  expect(await (await open(page, "/tokens")).text()).not.toContain(token);
  const row = page.getByRole("row", { name: /Deploy/ });
  await button(row, "Revoke").click();
  await button(page, "Revoke token").click();
  await expect(row).toContainText("Revoked");
  expect(await status()).toBe(401);
});

test("other tabs follow a sign-out, and another account's sign-in", async ({ page, context }) => {
  const other = await context.newPage();
  const menu = other.getByRole("navigation", { name: "Main" });
  await open(other, "/preferences");
  await expect(menu).toContainText("admin@example.com");
  const data = { email: "viewer@example.com", password: PASSWORD };
  await page.request.post("/api/auth/sign-in/email", { data });
  await open(page, "/preferences");
  await expect(menu).toContainText("viewer@example.com");

  await open(other, "/preferences");
  await button(page, "Sign out").click();
  await expect(button(other, "Sign in")).toBeVisible();
});
