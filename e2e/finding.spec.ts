import { expect } from "@playwright/test";
import { button, open, test } from "./support/board.ts";

const shown = (page) =>
  expect.poll(() =>
    page.locator("[data-entry]").evaluateAll((rows) => rows.map((row) => row.dataset.entry)),
  );

test("the page's search forgives a typo, lives in the URL, and looks in other registries", async ({
  page,
}) => {
  await open(page, "/registries/global");
  await page.getByRole("searchbox").pressSequentially("DOWNTÍM");
  await shown(page).toEqual(["maintenance.enabled"]);
  await expect(page.locator("[aria-live]", { hasText: "1 match" })).toBeAttached();
  await page.getByRole("searchbox").fill("taglnie");
  await expect(page).toHaveURL("/registries/global?q=taglnie");
  await page.reload();
  await shown(page).toEqual(["general.tagline"]);

  await page.getByRole("searchbox").fill("paywall");
  await expect(page.getByText("Nothing matches")).toBeVisible();
  await page.getByRole("link", { name: "Paywall" }).click();
  await expect(page).toHaveURL("/registries/site/paywall");
});

test("filters and sections narrow the list, live in the URL, and follow the back button", async ({
  page,
  board,
}) => {
  await board.set("global", "theme.layout", "grid");
  board.plant("global", "general.title", 5);
  await open(page, "/registries/global");
  await button(page, "Has a problem").click();
  await shown(page).toEqual(["general.title"]);
  await button(page, "Modified").click();
  await shown(page).toEqual(["general.title", "theme.layout"]);
  await page.getByRole("link", { name: "Theme", exact: true }).click();
  await shown(page).toEqual(["theme.layout"]);
  await expect(page).toHaveURL("/registries/global?filter=modified&section=theme");
  await page.goBack();
  await shown(page).toEqual(["general.title", "theme.layout"]);
  await page.goForward();
  await page.reload();
  await shown(page).toEqual(["theme.layout"]);
});

test("Ctrl-K finds an entry in any registry", async ({ page }) => {
  await open(page, "/registries/global");
  await page.keyboard.press("ControlOrMeta+k");
  await page.keyboard.type("quiet huors");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL("/registries/user/notifications.quiet_hours");
});

test.describe("a member", () => {
  test.use({ role: "member" });

  test("finds only their preferences with Ctrl-K", async ({ page }) => {
    await open(page, "/preferences");
    await page.keyboard.press("ControlOrMeta+k");
    await page.keyboard.type("maintenance");
    await expect(page.getByRole("dialog")).toContainText("Nothing matches");
    await page.getByRole("dialog").getByRole("combobox").fill("dark mode");
    await page.keyboard.press("Enter");
    await shown(page).toEqual(["interface.theme"]);
  });
});
