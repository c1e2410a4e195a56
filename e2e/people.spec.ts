// A page and its drafts belong to one person: with Dialboard's own accounts.
import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, field, open, PASSWORD, save, signIn, test } from "./support/board.ts";
import { holdReads, openAndSettle, watchPrompts } from "./support/people.ts";

const GENERAL = "/registries/global?section=general";
const menu = (page) => page.getByRole("navigation", { name: "Main" });
const size = (page) => page.getByLabel("Items per page");
const expireSessions = ({ db }) =>
  db.exec("update dialboard_sessions set expiresAt = '2020-01-01T00:00:00.000Z'");

/** Changes the browser's cookie, with no page that could tell the others. */
async function switchTo(page, email) {
  const data = { email, password: PASSWORD };
  expect((await page.request.post("/api/auth/sign-in/email", { data })).status()).toBe(200);
}

async function addAccount(board, email, rights) {
  return (await board.call("POST", "/accounts", { email, password: PASSWORD, ...rights })).id;
}

test("a save is refused if the page has not noticed that somebody else signed in", async ({
  page,
  board,
}) => {
  await open(page, GENERAL);
  await addAccount(board, "next@example.com", { role: "operator" });
  await page.getByLabel("Site title").fill("By the admin");
  await holdReads(page);
  await switchTo(page, "next@example.com");
  const reply = page.waitForResponse((each) => each.request().method() === "PATCH");
  await button(page, "Save").click();
  expect((await reply).status()).toBe(409);
  await expect(menu(page)).toContainText("next@example.com");
  await expect(page.getByLabel("Site title")).toHaveValue("The Harbour Review");
  expect((await board.call("GET", "/history?registry=global")).changes).toEqual([]);
});

test("another's sign-in in a second tab clears the first, and the draft waits for its author", async ({
  page,
  context,
  board,
}) => {
  const prompts = watchPrompts(page);
  await board.set("user", "interface.language", "de", board.ids.member);
  await open(page, "/preferences");
  await size(page).fill("77");
  expireSessions(board);
  const second = await context.newPage();
  await open(second, "/sign-in");
  await signIn(second, "member@example.com");

  await expect(page.getByRole("navigation").first()).toContainText("member@example.com");
  await expect(page.locator("html")).toHaveAttribute("lang", "de");
  await expect(page.locator('[data-entry="interface.page_size"] input')).toHaveValue("25");
  await button(second, "Abmelden").click();
  await expect(page).toHaveURL(/sign-in/);
  await signIn(page, "admin@example.com");
  await expect(size(page)).toHaveValue("77");
  await save(page);
  expect(await board.value("user", "interface.page_size", board.ids.admin)).toBe(77);
  expect(await board.value("user", "interface.page_size", board.ids.member)).toBe(25);
  expect(prompts).toEqual([]);
});

test("an idle page clears when its session expires, and returns with its draft", async ({
  page,
  board,
}) => {
  await openAndSettle(page, GENERAL);
  await page.getByLabel("Site title").fill("Still here");
  expireSessions(board);
  await expect(page.getByRole("dialog")).toContainText("Your session has ended");
  await expect(page.locator("[data-entry], nav")).toHaveCount(0);
  await audit(page, "an ended session");

  await button(page, "Close").click();
  await expect(page.getByRole("heading", { name: "You are not signed in" })).toBeVisible();
  await expect(page.locator("[data-entry], nav")).toHaveCount(0);
  await audit(page, "a cleared page");
  await button(page, "Continue").click();
  await page.getByLabel("Password").fill(PASSWORD);
  await page.keyboard.press("Enter");
  await save(page);
  expect(await board.value("global", "general.title")).toBe("Still here");
});

test("a link doesn't put the next person's page inside the last one's", async ({ page }) => {
  await open(page, GENERAL);
  const release = await holdReads(page);
  await switchTo(page, "member@example.com");
  await menu(page).getByRole("link", { name: "History" }).click();
  await expect(menu(page)).toContainText("member@example.com");
  await expect(page).toHaveURL("/history");
  await release();
  await page.goBack();
  await expect(page.getByText("You don't have access to this page")).toBeVisible();
});

test("Back after a sign-out shows none of the pages before it", async ({ page }) => {
  await open(page, GENERAL);
  await menu(page).getByRole("link", { name: "Accounts" }).click();
  await expect(page.getByRole("row", { name: /viewer@example.com/ })).toBeVisible();
  await button(page, "Sign out").click();
  await expect(page).toHaveURL("/sign-in");
  await page.goBack();
  await expect(page).toHaveURL("/sign-in?next=%2Faccounts");
  await page.goBack();
  await expect(page).toHaveURL(/sign-in\?next=%2Fregistries/);
  await expect(field(page, "Email")).toHaveValue("");
});

test.describe("a page clears when its reader loses", () => {
  test.use({ role: "" });
  const general = { registry: "global", section: "general", may: "change" };
  const mail = { registry: "global", section: "mail", may: "read" };

  for (const [what, before, after] of [
    ["role", { role: "operator" }, { role: "member" }],
    ["grant", { role: "member", grants: [general] }, { grants: [] }],
  ]) {
    test(`their ${what}`, async ({ page, board }) => {
      const id = await addAccount(board, `${what}@example.com`, before);
      await switchTo(page, `${what}@example.com`);
      await openAndSettle(page, GENERAL);
      await page.getByLabel("Site title").fill("Too late");
      await board.call("PATCH", `/accounts/${id}`, after);
      await expect(page.getByText("You don't have access to this page")).toBeVisible();
      await expect(page.locator("body")).not.toContainText("Site settings");
    });
  }

  test("one of two grants, and keeps the other's part", async ({ page, board }) => {
    const rights = { role: "member", grants: [general, mail] };
    const id = await addAccount(board, "two@example.com", rights);
    await switchTo(page, "two@example.com");
    await openAndSettle(page, "/registries/global");
    await expect(page.locator('[data-entry="mail.sender"]')).toBeVisible();
    await page.getByLabel("Site title").fill("Kept");
    await board.call("PATCH", `/accounts/${id}`, { grants: [general] });
    await expect(page.locator('[data-entry="mail.sender"]')).toHaveCount(0);
    await expect(page.getByLabel("Site title")).toHaveValue("Kept");
  });

  test("an owner, who has left their group", async ({ page, board }) => {
    const GROUPS = "/registries/user/groups";
    const owners = [{ owner: "ann", group: "leavers" }];
    await board.call("PATCH", GROUPS, { groups: [{ id: "leavers" }], owners });
    const grants = [{ registry: "user", group: "leavers", may: "change" }];
    await addAccount(board, "lead@example.com", { role: "member", grants });
    await switchTo(page, "lead@example.com");
    await openAndSettle(page, "/registries/user?owner=ann");
    await expect(size(page)).toBeVisible();
    await board.call("PATCH", GROUPS, { owners: [{ owner: "ann", group: null }] });
    await expect(page.getByText("You don't have access to this page")).toBeVisible();
  });
});

test("one refused request clears nothing while the session is good", async ({ page, board }) => {
  await openAndSettle(page, GENERAL);
  await page.getByLabel("Site title").fill("Second try");
  const json = { code: "unauthenticated", detail: "Sign in, or send a token." };
  await page.route("**/values?*", (route) => route.fulfill({ status: 401, json }), { times: 1 });
  await button(page, "Save").click();
  await expect(page.getByRole("region", { name: "Pending edits" })).toContainText(
    "Nothing was saved",
  );
  await save(page);
  expect(await board.value("global", "general.title")).toBe("Second try");
});
