import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, field, open, PASSWORD, test } from "./support/board.ts";
import { pick, pickOption } from "./support/pickers.ts";

const GROUPS = "/registries/user/groups";
const PREFERENCES = "User preferences";
const grantRow = (page, number = 1) => page.getByRole("group", { name: `Grant ${number}` });
const summary = (page) => page.getByRole("region", { name: /^What this (token|account) can do/ });
const reach = (page) => summary(page).getByRole("listitem");

test.beforeEach(async ({ page: _, board }) => {
  const groups = [
    { id: "acme", title: "Acme Ltd" },
    { id: "globex", title: "Globex" },
  ];
  await board.call("PATCH", GROUPS, { groups });
});

test.afterEach(({ board }) => board.removeAddedAccounts());

async function openNewToken(page) {
  await open(page, "/tokens");
  await button(page, "New token").click();
  await field(page, "Name").fill("Portal");
}

async function addGroupGrant(page, title = "Acme Ltd") {
  await button(page, "Add a grant").click();
  await pick(grantRow(page), "Registry", PREFERENCES);
  await field(grantRow(page), "Whose values").selectOption("group");
  await pick(grantRow(page), "Group", title);
}

/** Creates the token, and returns a function that sends a GET with it. */
async function createToken(page, request) {
  await button(page, "Create token").click();
  const headers = { authorization: `Bearer ${await field(page, "Token").inputValue()}` };
  return (path) => request.get(`/api/v1${path}`, { headers });
}

async function addAccount(board, fields) {
  const email = `${crypto.randomUUID().slice(0, 8)}@example.com`;
  await board.call("POST", "/accounts", { email, role: "member", password: PASSWORD, ...fields });
  return email;
}

async function findAccount(board, email) {
  return (await board.call("GET", `/accounts?search=${email}`)).accounts[0];
}

async function openGrants(page, email) {
  await open(page, "/accounts");
  await button(page.getByRole("row", { name: email }), "Grants").click();
}

test("a token with a grant starts as a member, and reaches what its summary says", async ({
  page,
  request,
}) => {
  await openNewToken(page);
  await expect(reach(page).first()).toHaveText(
    "Read all values and their history in every registry, for everybody.",
  );
  await addGroupGrant(page);
  await expect(field(page, "Role")).toHaveValue("member");
  await expect(reach(page)).toHaveText([
    `Read all values in ${PREFERENCES}, for the group Acme Ltd and all inside it.`,
    "It can't read secrets.",
  ]);
  await button(page, "Remove this grant").click();
  await expect(reach(page)).toHaveText([/^Nothing/]);
  await addGroupGrant(page);
  await audit(page, "a new token with a grant");

  const get = await createToken(page, request);
  expect((await get("/registries/user/values?group=acme")).status()).toBe(200);
  expect((await get("/registries/user/values?group=globex")).status()).toBe(403);
});

test("a role that was chosen stays, with a warning that grants don't limit it", async ({
  page,
}) => {
  await openNewToken(page);
  await field(page, "Role").selectOption("operator");
  await addGroupGrant(page);
  await expect(field(page, "Role")).toHaveValue("operator");
  await expect(summary(page)).toContainText("As Operator, it changes every group's");
  await expect(summary(page)).not.toContainText("Acme");
  await audit(page, "a role that makes a grant pointless");
  await button(page, "Use the role Member").click();
  await expect(field(page, "Role")).toHaveValue("member");
  await expect(summary(page)).not.toContainText("Grants don't limit");
});

test("a token's registries are picked by title, and an empty list is not all", async ({
  page,
  request,
}) => {
  await openNewToken(page);
  await addGroupGrant(page);
  await field(page, "Registries").selectOption("some");
  await button(page, "Add a registry").click();
  await pickOption(page, "Site settings");
  await expect(summary(page)).toContainText(`A grant in ${PREFERENCES} gives nothing`);
  await button(page, "Remove Site settings").click();
  await button(page, "Create token").click();
  await expect(field(page, "Registries")).toHaveAccessibleDescription(/^Add a registry/);

  await button(page, "Add a registry").click();
  await pickOption(page, PREFERENCES);
  await expect(field(page, "Registries")).toHaveAttribute("aria-invalid", "false");
  const get = await createToken(page, request);
  expect(await (await get("/me")).json()).toMatchObject({ registries: ["user"] });
});

test("a half-filled grant is not saved, and its error names what is missing", async ({
  page,
  board,
}) => {
  const before = await board.call("GET", "/tokens");
  await openNewToken(page);
  await button(page, "Add a grant").click();
  const row = grantRow(page);
  async function expectMissing(label, message) {
    await button(page, "Create token").click();
    await expect(field(row, label)).toBeFocused();
    await expect(field(row, label)).toHaveAccessibleDescription(message);
  }
  await expectMissing("Registry", "Choose the registry that this grant is for");
  await pick(row, "Registry", "Regional sites");
  await expectMissing("Whose values", "Choose whose values this grant covers");
  await field(row, "Whose values").selectOption("group");
  await expectMissing("Group", "Choose the group that this grant is for");
  await field(row, "Whose values").selectOption("owner");
  await expectMissing("Site", "Choose the site that this grant is for");
  await audit(page, "a half-filled grant");
  expect(await board.call("GET", "/tokens")).toEqual(before);

  await pick(row, "Site", "The Islands");
  await expect(row).not.toContainText("Choose");
  await expect(reach(page).first()).toHaveText(/in Regional sites, for The Islands alone/);
  await button(page, "Create token").click();
  await expect(field(page, "Token")).toBeVisible();
  const [{ grants }] = (await board.call("GET", "/tokens")).tokens;
  expect(grants).toEqual([{ registry: "site", owner: "islands", may: "read" }]);
});

test("a grant keeps its limits when its registry is changed, and changed back", async ({
  page,
  board,
}) => {
  const grants = [{ registry: "user", section: "formatting.dates", group: "acme", may: "change" }];
  const email = await addAccount(board, { grants });
  await openGrants(page, email);
  const row = grantRow(page);

  await pick(row, "Registry", "Site settings");
  await button(page, "Save grants").click();
  await expect(row).toContainText("The registry has changed, so choose a section in it");
  await expect(row).toContainText("Site settings has no groups or owners");
  await pick(row, "Registry", "Regional sites");
  await button(page, "Save grants").click();
  await expect(row).toContainText("Choose the group that this grant is for");

  await pick(row, "Registry", PREFERENCES);
  await field(row, "Whose values").selectOption("owner");
  await field(row, "Whose values").selectOption("group");
  await expect(field(row, "Section")).toHaveText("Formatting › Dates");
  await expect(field(row, "Group")).toHaveText("Acme Ltd");
  await button(page, "Save grants").click();
  await expect(page.getByText(`${email} now has`)).toBeVisible();
  expect((await findAccount(board, email)).grants).toEqual(grants);
});

test("the picker finds one group among thousands, by keyboard", async ({ page, board }) => {
  const groups = Array.from({ length: 3000 }, (_, n) => ({ id: `c${n}`, title: `Customer ${n}` }));
  await board.call("PATCH", GROUPS, { groups });
  await openNewToken(page);
  await addGroupGrant(page);
  await field(grantRow(page), "Group").press("Enter");
  const picker = page.getByRole("dialog", { name: "Choose a group" });
  await expect(picker.getByRole("option")).toHaveCount(26);
  await audit(page, "a picker over a dialog");
  await page.keyboard.press("Escape");
  await expect(field(grantRow(page), "Group")).toBeFocused();

  await page.keyboard.press("Enter");
  await page.keyboard.type("customer 2871");
  await page.keyboard.press("Enter");
  await expect(field(grantRow(page), "Group")).toHaveText("Customer 2871");
  await expect(field(page, "Name")).toHaveValue("Portal");
});

test("a group that is removed while the dialog is open is refused at its field", async ({
  page,
  board,
}) => {
  await openNewToken(page);
  await addGroupGrant(page);
  await board.call("DELETE", `${GROUPS}/acme`);
  await button(page, "Create token").click();
  await expect(field(grantRow(page), "Group")).toHaveAccessibleDescription(
    'There is no group "acme"',
  );
});

test("an account is added with its grants, and a wider role is pointed out", async ({
  page,
  board,
}) => {
  await open(page, "/accounts");
  await button(page, "Add account").click();
  await field(page, "Email").fill("lee@acme.example");
  await field(page, "Password").fill(PASSWORD);
  await addGroupGrant(page);
  await field(grantRow(page), "Right").selectOption("change");
  await expect(reach(page)).toHaveText([
    "Change their own preferences.",
    /^Change all values in .*, for the group Acme Ltd/,
  ]);
  await button(page, "Add").click();
  await button(page.getByRole("row", { name: "lee@acme.example" }), "Change role").click();
  await field(page, "Role").selectOption("viewer");
  await expect(summary(page)).toContainText("As Viewer, it reads every group's");
  expect(await findAccount(board, "lee@acme.example")).toMatchObject({
    role: "member",
    grants: [{ registry: "user", group: "acme", may: "change" }],
  });
});

test("an account with an outdated grant gets another, and the role that fits", async ({
  page,
  board,
}) => {
  const outdated = { registry: "gone", section: "old", group: "lost", may: "read" };
  const email = await addAccount(board, { role: "viewer" });
  board.db
    .prepare("update dialboard_accounts set grantList = ? where email = ?")
    .run(JSON.stringify([outdated]), email);
  await openGrants(page, email);
  await button(page, "Use the role Member").click();
  await button(page, "Add a grant").click();
  await pick(grantRow(page, 2), "Registry", "Site settings");
  await pick(grantRow(page, 2), "Section", "Mail › Newsletter", "newsl");
  await button(page, "Save grants").click();
  await expect(page.getByText(`${email} now has the role member and 2 grants`)).toBeVisible();
  expect((await findAccount(board, email)).grants).toEqual([
    outdated,
    { registry: "global", section: "mail.newsletter", may: "read" },
  ]);
});

test("the headings of the tables are aligned with their cells", async ({ page }) => {
  for (const path of ["/tokens", "/accounts"]) {
    await open(page, path);
    const textStarts = (row) =>
      row.locator("> :not(:last-child)").evaluateAll((cells) =>
        cells.map((cell) => {
          const range = document.createRange();
          const text = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT).nextNode();
          range.selectNodeContents(text);
          return Math.round(range.getBoundingClientRect().left);
        }),
      );
    const headings = await textStarts(page.getByRole("row").first());
    expect(headings.length, path).toBeGreaterThan(1);
    expect(await textStarts(page.getByRole("row").last()), path).toEqual(headings);
  }
});
