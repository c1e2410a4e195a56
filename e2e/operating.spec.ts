import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { button, entry, field, open, PASSWORD, save, test } from "./support/board.ts";

async function memberPage(browser, board, path) {
  const page = await browser.newPage({ baseURL: board.url });
  await page.request.post("/api/auth/sign-in/email", {
    data: { email: "member@example.com", password: PASSWORD },
  });
  await open(page, path);
  return page;
}

test("the history shows a nested diff, filters, and reverts after a preview", async ({
  page,
  board,
}) => {
  const sender = (name) => ({ name, address: "a@example.com" });
  await board.set("global", "mail.sender", sender("First"));
  await board.call("PATCH", "/registries/global/values", {
    changes: [
      { key: "mail.sender", value: sender("Second") },
      { key: "general.title", value: "New" },
    ],
    reason: "<b>Relaunch</b>",
  });
  await open(page, "/history");
  const sets = page.getByRole("article");
  await expect(sets.first()).toContainText(
    /Tests.*with a token.*<b>Relaunch<\/b>.*nameBefore"First"After"Second"/,
  );
  await field(page, "Key").fill("general.title");
  await expect(sets).toHaveCount(1);
  await expect(page).toHaveURL("/history?key=general.title");
  await field(page, "Key").clear();

  await button(page, "Revert change set").click();
  await expect(page.getByRole("region", { name: "Preview" })).toContainText(
    'Before"Second"After"First"',
  );
  expect(await board.value("global", "general.title")).toBe("New");
  await button(page, "Apply 2 changes").click();
  await expect(sets.first()).toContainText(/admin@example.com.*in the UI.*Revert change set \d+/);
  expect(await board.value("global", "mail.sender")).toEqual(sender("First"));

  await open(page, "/registries/global/mail.sender");
  await expect(sets).toHaveCount(3);
  await button(sets.first(), "Revert").click();
  await expect(button(page, "Apply 1 change")).toBeVisible();
  await board.set("global", "mail.sender", sender("Meanwhile"));
  await button(page, "Apply 1 change").click();
  await expect(page.getByRole("dialog")).toContainText(/changed since the preview.*"Meanwhile"/);
  await button(page, "Apply 1 change").click();
  await expect(field(page, "Name")).toHaveValue("Second");
});

test("a registry is restored to a moment", async ({ page, board }) => {
  await board.set("global", "general.title", "Later");
  await open(page, "/history");
  await button(page, "Restore to a point in time…").click();
  await field(page, "Date and time").fill("2020-01-01T12:00");
  await button(page, "Preview").click();
  await button(page, "Apply 1 change").click();
  await expect(page.getByText("Made 1 change.")).toBeVisible();
  expect((await board.read("global", "general.title")).source).toBe("default");
});

test("a secret is set, left alone, replaced and cleared, and is never in the page", async ({
  page,
  board,
}) => {
  const stored = () =>
    board.db
      .prepare("select value from dialboard_values where key = 'mail.smtp_password'")
      .pluck()
      .get();
  await open(page, "/registries/global?section=mail");
  const secret = entry(page, "mail.smtp_password");
  await expect(secret).toContainText("Not set");
  await button(secret, "Set a value").click();
  await page.keyboard.type("hunter-marker");
  await expect(field(page, "SMTP password")).toHaveAttribute("type", "password");
  await button(page, "Review").click();
  await expect(page.getByRole("region", { name: "Review" })).not.toContainText("marker");
  await save(page);
  await expect(button(secret, "Replace")).toBeVisible();

  const sealed = stored();
  await field(page, "Footer").fill("Beside it");
  await save(page);
  expect([stored(), sealed]).toEqual([sealed, expect.stringMatching(/^sealed:/)]);
  for (const path of ["/history", "/registries/global", "/registries/global/mail.smtp_password"]) {
    expect((await (await open(page, path)).text()) + (await page.content())).not.toContain(
      "hunter-marker",
    );
  }

  await button(secret, "Replace").click();
  await page.keyboard.type("another");
  await save(page);
  expect(stored()).not.toBe(sealed);
  await button(secret, "Clear").click();
  await save(page);
  await expect(secret).toContainText("Not set");
  expect(stored()).toBe(null);
});

test("a member's open page follows a lock, with its reason, and gets their value back", async ({
  page,
  board,
  browser,
}) => {
  await board.set("user", "interface.page_size", 50, board.ids.member);
  await board.set("user", "interface.page_size", 99, "somebody-else");
  const member = await memberPage(browser, board, "/preferences");
  const size = field(member, "Items per page");

  await open(page, "/registries/user");
  await button(entry(page, "interface.page_size"), "Lock").click();
  await page.getByLabel("Reason").fill("Load test");
  await button(page, "Lock now").click();
  await expect(size).toBeDisabled();
  await expect(size).toHaveValue("25");
  await expect(size).toHaveAccessibleDescription("Locked: Load test");

  await button(page, "Unlock").click();
  await button(page, "Unlock now").click();
  await expect(size).toHaveValue("50");
  await member.getByRole("link", { name: "History" }).click();
  await expect(member.getByRole("article")).toHaveText([/Items per page.*After50/]);
  await member.context().close();
});

test("open tabs follow changes, also after a lost connection, and never overwrite a draft", async ({
  page,
  context,
  board,
}) => {
  const tabs = [page];
  // More tabs than a browser has connections to one host.
  while (tabs.length < 8) tabs.push(await context.newPage());
  for (const tab of tabs) await open(tab, "/registries/global/general.title");
  const [title, drafted] = [field(tabs[7], "Site title"), field(tabs[6], "Site title")];
  await drafted.fill("Mine");

  await board.set("global", "general.title", "Live");
  await expect(title).toHaveValue("Live");
  await expect(entry(tabs[6], "general.title")).toContainText(
    'changed elsewhere while you were editing it.Theirs"Live"',
  );
  await expect(drafted).toHaveValue("Mine");

  await context.setOffline(true);
  await page.close();
  await board.set("global", "general.title", "While away");
  await context.setOffline(false);
  await expect(title).toHaveValue("While away");
});

test("an export is downloaded, and imported again after its diff", async ({ page, board }) => {
  await board.set("global", "general.title", "Exported");
  await open(page, "/transfer");
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download YAML" }).click();
  const text = readFileSync(await (await download).path(), "utf8");
  await board.set("global", "general.title", "Since");
  await board.set("global", "theme.layout", "grid");

  async function choose(content) {
    const chooser = page.waitForEvent("filechooser");
    await button(page, "Choose a file…").click();
    await (await chooser).setFiles({
      name: "SAVED.YAML",
      mimeType: "",
      buffer: Buffer.from(`\ufeff${content}`, "utf16le"),
    });
  }
  await choose(text.replace("Exported", "5\n      nope: 1"));
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveText([
    "global: nope: There is no such entry",
    "global: general.title: Must be text",
  ]);
  await button(page, "Cancel").click();

  await page.getByRole("checkbox", { name: "Replace" }).check();
  await choose(text);
  await expect(page.getByRole("region", { name: "Preview" })).toContainText(
    'Before"Since"After"Exported"',
  );
  await button(page, "Apply 2 changes").click();
  await expect(page.getByText("Made 2 changes.")).toBeVisible();
  expect([
    await board.value("global", "general.title"),
    await board.value("global", "theme.layout"),
  ]).toEqual(["Exported", "magazine"]);
});

test("the problems page purges an invalid value, and an owner can be erased", async ({
  page,
  board,
}) => {
  board.plant("global", "general.articles_per_page", "abc");
  await open(page, "/problems");
  await button(page, "Purge…").click();
  await expect(page.getByRole("region", { name: "Preview" })).toContainText(
    'Before"abc"Afternot set',
  );
  await button(page, "Apply 1 change").click();
  await expect(page.getByRole("main")).not.toContainText("articles_per_page");

  await board.set("site", "contact", "a@example.com", "coast");
  await open(page, "/registries/site?owner=coast");
  await button(page, "Erase this owner").click();
  await button(page, "Erase permanently").click();
  await expect(field(page, "News desk")).toHaveValue("desk@harbour.example");
  expect((await board.call("GET", "/history?owner=coast")).changes).toEqual([]);
});

test("a deprecated entry shows its message", async ({ page }) => {
  await open(page, "/registries/forms/old");
  await expect(field(page, "Old")).toHaveAccessibleDescription("Use ratio instead.");
});

test("where the browser has no locks, only a visible tab holds a stream", async ({
  page,
  board,
}) => {
  await page.addInitScript(() => delete Navigator.prototype.locks);
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  const isStream = (reply) => reply.url().endsWith("/events");
  await Promise.all([page.waitForResponse(isStream), open(page, "/registries/global")]);
  await Promise.all([page.waitForEvent("requestfailed", isStream), setHidden(true)]);
  await board.set("global", "general.title", "While hidden");
  await board.set("user", "interface.theme", "dark", board.ids.admin);
  await setHidden(false);
  await expect(page.getByLabel("Site title")).toHaveValue("While hidden");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
});

test("a change made while a page is on its way is not missed", async ({ page, board }) => {
  await Promise.all([page.waitForResponse("**/events"), open(page, "/history")]);
  await page.route(/\/registries\/global(\?_rsc=.*)?$/, async (route) => {
    const response = await route.fetch();
    await board.set("global", "general.title", "On the way");
    await expect(page.getByRole("article")).toContainText("On the way");
    await route.fulfill({ response });
  });
  await page.getByRole("link", { name: "Site settings" }).click();
  await expect(page.getByLabel("Site title")).toHaveValue("On the way");
});

test("a change that arrives while a list loads more loses neither", async ({ page, board }) => {
  for (let n = 0; n <= 50; n++) await board.set("global", "general.title", `Title ${n}.`);
  await Promise.all([page.waitForResponse("**/events"), open(page, "/history")]);
  await page.route(
    /history\?.*cursor=[^&]/,
    async (route) => {
      await board.set("global", "general.title", "Meanwhile");
      await page.waitForTimeout(1000);
      await route.continue();
    },
    { times: 1 },
  );
  await button(page, "Show older changes").click();
  await expect(page.getByRole("article")).toHaveCount(52);
});

test("a slow read holds back no other page's news", async ({ page, board }) => {
  await page.route("**/api/v1/overview", () => {});
  await Promise.all([page.waitForResponse("**/events"), open(page, "/")]);
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  for (const title of ["First", "Second"]) {
    await board.set("global", "general.title", title);
    await expect(page.getByLabel("Site title")).toHaveValue(title);
  }
});

test("a filter keeps an entry that is being edited, when somebody else resets it", async ({
  page,
  board,
}) => {
  await board.set("global", "general.title", "Set");
  await open(page, "/registries/global?filter=modified");
  await page.getByLabel("Site title").fill("Mine");
  await board.call("PATCH", "/registries/global/values", {
    changes: [{ key: "general.title", reset: true }],
  });
  await expect(entry(page, "general.title")).toContainText("changed elsewhere");
  await expect(page.getByLabel("Site title")).toBeFocused();
});
