import { expect } from "@playwright/test";
import { button, entry, field, open, PASSWORD, save, signIn, test } from "./support/board.ts";
import { trySave } from "./support/people.ts";

const GENERAL = "/registries/global?section=general";

test("a value saved through the API is in the server's HTML", { tag: "@next" }, async ({
  page,
  board,
}) => {
  await board.set("global", "general.title", "From the API");
  expect(await (await page.request.get("/registries/global")).text()).toContain(
    'value="From the API"',
  );
});

test("edits gather across sections, are reviewed, and commit as one change set", async ({
  page,
  board,
}) => {
  await open(page, GENERAL);
  await expect(button(page, "Save")).toBeHidden();
  await page.getByLabel("Site title").fill("The Quay");
  await page.getByRole("switch", { name: "Allow comments" }).click();
  await page.getByRole("link", { name: "Sign-up" }).click();
  await page.getByLabel("Who can sign up").selectOption("Nobody");
  await expect(page.getByText("3 unsaved changes")).toBeVisible();

  await button(page, "Review").click();
  const review = page.getByRole("region", { name: "Review" });
  await expect(review).toContainText('Before"The Harbour Review"After"The Quay"');
  await expect(review).toContainText("BeforeAnyoneAfterNobody");
  await field(page, "Reason").fill("Relaunch");
  await page.keyboard.press("ControlOrMeta+s");
  await expect(page.getByRole("status").getByText("Saved 3 changes.")).toBeVisible();

  const logged =
    "select key, newValue from dialboard_changes join dialboard_change_sets on id = changeSet where reason = 'Relaunch'";
  expect(board.db.prepare(logged).raw().all()).toEqual([
    ["general.title", '"The Quay"'],
    ["general.comments_open", "false"],
    ["signup.mode", '"closed"'],
  ]);
});

test("discarding, undoing, or typing the old value leaves nothing to save", async ({ page }) => {
  await open(page, GENERAL);
  const size = page.getByLabel("Articles per page");
  for (const takeBack of [
    () => button(page, "Discard").click(),
    () => button(page, "Undo").click(),
    () => size.fill("12"),
  ]) {
    await size.fill("1x");
    await expect(button(page, "Save")).toBeVisible();
    await takeBack();
    await expect(size).toHaveValue("12");
    await expect(button(page, "Save")).toBeHidden();
  }
});

test("a modified entry shows its source and default, and can be reset", async ({ page, board }) => {
  await board.set("global", "general.articles_per_page", 20);
  await open(page, GENERAL);
  const row = entry(page, "general.articles_per_page");
  await expect(row).toContainText(/Modified.*Source: Shared.*Default: 12/);
  await button(row, "Reset").click();
  await expect(row.getByRole("textbox")).toHaveValue("12");
  await save(page);
  await expect(row).not.toContainText("Modified");
  expect(await board.read("global", "general.articles_per_page")).toEqual({
    value: 12,
    source: "default",
    version: 2,
  });
});

test("a refusal lands on its field, even in another section, and takes the focus", async ({
  page,
  board,
}) => {
  await open(page, GENERAL);
  await page.getByLabel("Site title").fill("Not yet");
  await page.getByLabel("Articles per page").fill("33");
  await page.getByRole("link", { name: "Theme", exact: true }).click();
  await button(page, "Save").click();
  const size = page.getByLabel("Articles per page");
  await expect(size).toBeFocused();
  await expect(size).toHaveAccessibleDescription(/^Must be at most 32/);
  expect((await board.read("global", "general.title")).version).toBe(0);
  await size.fill("32");
  await save(page);
  expect(await board.value("global", "general.title")).toBe("Not yet");
});

test("a section's refusal lands on the entry that it names", async ({ page, board }) => {
  await board.set("global", "maintenance.ends_at", "2025-07-01T08:00:00Z");
  await open(page, "/registries/global?q=planned+start");
  await page.getByLabel("Planned start", { exact: true }).fill("2025-07-01T09:00");
  await button(page, "Save").click();
  await expect(field(page, "Planned end")).toBeFocused();
  await expect(field(page, "Planned end")).toHaveAccessibleDescription("Must be after the start");
});

test("two tabs that save different entries keep both", async ({ page, context, board }) => {
  const other = await context.newPage();
  await Promise.all([open(page, GENERAL), open(other, GENERAL)]);
  await page.getByLabel("Site title").fill("From one");
  await other.getByLabel("Articles per page").fill("8");
  await save(page);
  await save(other);
  expect([
    await board.value("global", "general.title"),
    await board.value("global", "general.articles_per_page"),
  ]).toEqual(["From one", 8]);
});

for (const [choice, result] of [
  ["Keep mine", "Mine"],
  ["Use theirs", "Theirs first"],
]) {
  test(`the second tab to save an entry sees both values, and can choose "${choice}"`, async ({
    page,
    context,
    board,
  }) => {
    const other = await context.newPage();
    await Promise.all([open(page, GENERAL), open(other, GENERAL)]);
    await page.getByLabel("Site title").fill("Mine");
    await other.getByLabel("Site title").fill("Theirs first");
    await save(other);
    await button(page, "Save").click();
    const conflict = entry(page, "general.title").getByRole("alert");
    await expect(conflict).toContainText('Theirs"Theirs first"Yours"Mine"');
    await expect(conflict).toBeFocused();
    await expect(page.getByLabel("Site title")).toHaveValue("Mine");
    await button(page, choice).click();
    if (choice === "Keep mine") await save(page);
    await expect(page.getByLabel("Site title")).toHaveValue(result);
    expect(await board.value("global", "general.title")).toBe(result);
  });
}

test("edits to different fields of one entry can be combined", async ({ page, board }) => {
  await open(page, "/registries/global/mail.sender");
  await field(page, "Name").fill("Desk");
  await board.set("global", "mail.sender", {
    name: "The Harbour Review",
    address: "new@example.com",
  });
  await button(page, "Save").click();
  await button(page, "Combine both").click();
  await save(page);
  expect(await board.value("global", "mail.sender")).toEqual({
    name: "Desk",
    address: "new@example.com",
  });
});

test("leaving with edits asks first: by link, by going back, and by closing", async ({ page }) => {
  await open(page, "/");
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  const title = page.getByLabel("Site title");
  await title.click();
  await title.fill("Unsaved");
  for (const leave of [
    () => page.getByRole("link", { name: "Overview" }).click(),
    () => page.evaluate(() => history.back()),
  ]) {
    await leave();
    await button(page, "Keep editing").click();
    await expect(title).toHaveValue("Unsaved");
  }
  const asked = page.waitForEvent("dialog");
  await page.close({ runBeforeUnload: true });
  expect((await asked).type()).toBe("beforeunload");
  await (await asked).dismiss();

  await page.getByRole("link", { name: "Overview" }).click();
  await button(page, "Discard and leave").click();
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  await expect(title).toHaveValue("The Harbour Review");
});

test("a save that can't reach the server loses no draft", async ({ page, context, board }) => {
  await open(page, GENERAL);
  await page.getByLabel("Site title").fill("Patient");
  await context.setOffline(true);
  await button(page, "Save").click();
  await expect(
    page.getByText("The server can't be reached. Your edits are still here."),
  ).toBeVisible();
  await context.setOffline(false);
  await save(page);
  expect(await board.value("global", "general.title")).toBe("Patient");
});

for (const how of ["in place", "after a reload"]) {
  test(`an expired session loses no draft, signing in ${how}`, async ({ page, board }) => {
    await open(page, GENERAL);
    await page.getByLabel("Site title").fill("Still here");
    board.db.exec("update dialboard_sessions set expiresAt = '2020-01-01T00:00:00.000Z'");
    await trySave(page);
    await expect(page.getByText("Your session has ended")).toBeVisible();
    if (how === "in place") {
      await page.getByLabel("Password").fill(PASSWORD);
      await page.keyboard.press("Enter");
    } else {
      page.on("dialog", (dialog) => dialog.accept());
      await page.reload();
      await signIn(page, "admin@example.com");
    }
    await save(page);
    expect(await board.value("global", "general.title")).toBe("Still here");
  });
}

test("a confirm entry asks before it is saved", async ({ page, board }) => {
  await open(page, "/registries/global?section=maintenance");
  await page.getByRole("switch", { name: "Maintenance mode" }).click();
  await page.keyboard.press("ControlOrMeta+s");
  await expect(page.getByRole("dialog")).toContainText("the site is closed to every reader");
  await button(page, "Cancel").click();
  expect(await board.value("global", "maintenance.enabled")).toBe(false);
  await button(page, "Save").click();
  await button(page, "Confirm").click();
  await expect.poll(() => board.value("global", "maintenance.enabled")).toBe(true);
});

test("problems are on the overview, and a value that is no longer valid can be fixed", async ({
  page,
  board,
}) => {
  board.plant("global", "general.articles_per_page", "abc");
  board.plant("global", "gone", 1);
  await open(page, "/");
  await expect(page.getByRole("main")).toContainText(/broken\.ts:1This file is broken on purpose/);
  await expect(page.getByRole("main")).toContainText("A stored value has no entryglobal: gone");
  await page.getByRole("link", { name: "Fix it" }).click();
  await expect(entry(page, "general.articles_per_page")).toContainText('Stored: "abc"');
  await button(page, "Replace it with the value below").click();
  await save(page);
  expect(await board.read("global", "general.articles_per_page")).toEqual({
    value: 12,
    source: "shared",
    version: 2,
  });
});

test("the owner picker pages and searches, and edits go to that owner alone", async ({
  page,
  board,
}) => {
  for (let n = 10; n < 50; n++) await board.set("site", "contact", "a@example.com", `town/${n}`);
  await open(page, "/registries/site");
  const picker = page.getByRole("button", { name: /^Values for/ });
  await picker.click();
  await expect(page.getByRole("option", { name: "town/49" })).toBeHidden();
  await page.getByRole("option", { name: "Show more" }).click();
  await page.getByRole("option", { name: "town/49" }).click();
  await expect(page.getByLabel("News desk")).toHaveValue("a@example.com");

  await picker.click();
  await page.keyboard.type("isl");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL("/registries/site?owner=islands");
  await expect(page.getByLabel("Domain")).toHaveValue("islands.harbour.example");
  await page.getByLabel("News desk").fill("isles@example.com");
  await save(page);
  expect([
    await board.value("site", "contact", "islands"),
    await board.value("site", "contact", "coast"),
  ]).toEqual(["isles@example.com", "desk@harbour.example"]);
});

test("overriding one field for an owner does not undo a shared change to another", async ({
  page,
  board,
}) => {
  await open(page, "/registries/site?owner=coast");
  await field(page, "Free articles").fill("9");
  await board.set("site", "paywall", { enabled: false, free_articles: 5, open_paths: [] });
  await button(page, "Save").click();
  await button(page, "Combine both").click();
  await save(page);
  expect(await board.value("site", "paywall", "coast")).toEqual({
    enabled: false,
    free_articles: 9,
    open_paths: [],
  });
});

test("an inherited value can be kept as an override", async ({ page, board }) => {
  await open(page, "/registries/site/contact?owner=coast");
  await button(page, "Keep this value").click();
  await save(page);
  expect(await board.read("site", "contact", "coast")).toMatchObject({
    value: "desk@harbour.example",
    source: "owner",
  });
});
