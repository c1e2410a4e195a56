import { expect } from "@playwright/test";
import { audit as auditOnce } from "./support/audit.ts";
import { button, entry, field, open, test } from "./support/board.ts";

const PAGES = [
  "/",
  "/registries/global",
  "/registries/user",
  "/registries/site?owner=coast",
  "/registries/forms",
  "/registries/global/mail.sender",
  "/registries/user/interface.theme",
  "/registries/exporters",
  "/registries/exporters/md",
  "/inspector",
  "/history",
  "/problems",
  "/transfer",
  "/discovery",
  "/preferences",
  "/account",
  "/accounts",
  "/tokens",
  "/registries/nope",
  "/nope",
  "/link-ended",
];

for (const [colorSchemes, width] of [
  [["light", "dark"], 1280],
  [["light"], 360],
]) {
  async function audit(page, state) {
    for (const colorScheme of colorSchemes) {
      await page.emulateMedia({ colorScheme });
      // Colours change gradually, and their contrast must be measured at the end.
      await page.evaluate(() => {
        for (const each of document.getAnimations())
          if (each instanceof CSSTransition) each.finish();
      });
      await auditOnce(page, `${state}, ${colorScheme}`);
    }
  }

  test.describe(`${colorSchemes.join(" and ")}, ${width} wide`, () => {
    test.describe.configure({ timeout: 240_000 });
    test.use({ viewport: { width, height: 800 } });

    test("no page breaks WCAG 2.2 AA or scrolls sideways", async ({ page, board, context }) => {
      await board.set("global", "general.title", "Modified");
      await board.set("user", "interface.theme", "dark", "someone");
      board.plant("global", "general.articles_per_page", "abc");
      for (const path of PAGES) {
        await open(page, path);
        await expect(page.getByText("Loading the editor")).toHaveCount(0);
        await audit(page, path);
      }
      await context.clearCookies();
      for (const path of ["/sign-in", "/setup"]) {
        await open(page, path);
        await audit(page, path);
      }
    });

    test("nor does an error, a conflict, the review or a dialog", async ({ page, board }) => {
      await open(page, "/registries/global/mail.sender");
      await field(page, "Address").fill("nope");
      await button(page, "Save").click();
      await expect(field(page, "Address")).toBeFocused();
      await button(page, "Review").click();
      await audit(page, "an error and the review");

      await board.set("global", "mail.sender", { name: "Other", address: "a@example.com" });
      await button(page, "Save").click();
      await button(entry(page, "mail.sender"), "Edit as JSON").click();
      await expect(page.locator(".cm-content")).toBeVisible();
      await expect(button(page, "Keep mine")).toBeVisible();
      await audit(page, "a conflict and the JSON editor");
      await button(page, "Discard").click();

      await page.keyboard.press("ControlOrMeta+k");
      await audit(page, "the empty search");
      await page.keyboard.type("e");
      await expect(page.getByRole("option").first()).toBeVisible();
      await audit(page, "the search");

      await open(page, "/history");
      await button(page, "Revert").first().click();
      await expect(button(page, "Apply 1 change")).toBeVisible();
      await audit(page, "a preview");

      await open(page, "/accounts");
      await button(page, "Add account").click();
      await button(page, "Add").click();
      await expect(field(page, "Email")).toBeFocused();
      await audit(page, "a form in a dialog");
    });
  });
}

test("on a phone, the menu leads to a setting that can be saved", async ({ page, board }) => {
  await page.setViewportSize({ width: 360, height: 700 });
  await open(page, "/preferences");
  await button(page, "Menu").click();
  await page.getByRole("link", { name: "Site settings" }).click();
  await page.getByRole("switch", { name: "Allow comments" }).click();
  await expect(button(page, "Save")).toBeInViewport();
  await button(page, "Save").click();
  await expect.poll(() => board.value("global", "general.comments_open")).toBe(false);
});

test("the keyboard alone reaches a setting, saves it, and keeps its place", async ({
  page,
  board,
}) => {
  await open(page, "/registries/global/general.comments_open");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  for (const _ of ["back link", "key", "switch"]) await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  const isOnSave = () => button(page, "Save").evaluate((save) => save === document.activeElement);
  for (let presses = 0; presses < 50 && !(await isOnSave()); presses++)
    await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("status").getByText("Saved 1 change.")).toBeVisible();
  await expect(page.getByRole("switch")).toBeFocused();
  expect(await board.value("global", "general.comments_open")).toBe(false);
});
