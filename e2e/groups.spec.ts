import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, entry, field, open, PASSWORD, save, signIn, test } from "./support/board.ts";
import { pick } from "./support/pickers.ts";

const SIZE = "interface.page_size";
const USER = "/registries/user";
const dialog = (page) => page.getByRole("dialog");
const option = (page, name) => page.getByRole("option", { name });
const sizeBox = (page) => field(entry(page, SIZE), "Items per page");
const apply = (page) => page.getByRole("button", { name: /^Apply/ }).click();

const setFor = (board, group, ...changes) =>
  board.call("PATCH", `${USER}/values?group=${group}`, { changes });

/** Acme holds Sales, which holds ann. Globex holds zed. */
async function addGroups(board) {
  await board.call("PATCH", `${USER}/groups`, {
    groups: [
      { id: "acme", title: "Acme" },
      { id: "sales", title: "Sales", parent: "acme" },
      { id: "globex", title: "Globex" },
    ],
    owners: [
      { owner: "ann", group: "sales" },
      { owner: "zed", group: "globex" },
    ],
  });
  await setFor(board, "acme", { key: SIZE, value: 50 });
  await setFor(board, "globex", { key: SIZE, value: 77 });
}

test.afterEach(({ board }) => board.removeAddedAccounts());

async function signInAsAcmeAdmin(page, board) {
  const data = { email: `${crypto.randomUUID()}@acme.example`, password: PASSWORD };
  const grants = [{ registry: "user", group: "acme", may: "change" }];
  await board.call("POST", "/accounts", { ...data, role: "member", grants });
  await page.context().clearCookies();
  expect((await page.request.post("/api/auth/sign-in/email", { data })).ok()).toBe(true);
}

test("an operator adds groups, sets a value for one, and moves owners into it", async ({
  page,
  board,
}) => {
  await board.set("user", SIZE, 30, "ben");
  await open(page, USER);
  await page.getByRole("button", { name: /^Values for/ }).click();
  await option(page, "New group…").click();
  await field(dialog(page), "Title").fill("Acme");
  await field(dialog(page), "Id").fill("acme");
  await audit(page, "the new group dialog");
  await button(page, "Add group").click();
  await expect(page).toHaveURL(/group=acme/);

  await button(page, "New group inside").click();
  await field(dialog(page), "Title").fill("Sales");
  await field(dialog(page), "Id").fill("acme");
  await button(page, "Add group").click();
  await expect(field(dialog(page), "Id")).toHaveAttribute("aria-invalid", "true");
  await field(dialog(page), "Id").fill("sales");
  await button(page, "Add group").click();
  await expect(page).toHaveURL(/group=sales/);

  await button(page, "Owners").click();
  await field(page, "Owners' ids, one on each line").fill("ann\nben\n");
  await button(page, "Move into this group").click();
  await expect(dialog(page).getByRole("link")).toHaveText(["ann", "ben"]);
  await audit(page, "the owners dialog");
  await page.keyboard.press("Escape");

  await page.getByRole("region", { name: "Group" }).getByRole("link", { name: "Acme" }).click();
  await expect(page).toHaveURL(/group=acme/);
  await sizeBox(page).fill("50");
  await expect(page.getByText("1 owner keeps a value of their own.")).toBeVisible();
  await audit(page, "a draft for a group");
  await save(page);
  expect(await board.read("user", SIZE, "ann")).toMatchObject({
    value: 50,
    source: "group",
    group: "acme",
  });
  expect(await board.value("user", SIZE, "ben")).toBe(30);
  expect(await board.value("user", SIZE)).toBe(25);
});

test("New group never changes a group that has the id, even one added at the last moment", async ({
  page,
  board,
}) => {
  await addGroups(board);
  await open(page, `${USER}?group=sales`);
  await button(page, "New group inside").click();
  await field(dialog(page), "Title").fill("Sales");
  async function expectTaken(id) {
    await field(dialog(page), "Id").fill(id);
    await expect(field(dialog(page), "Id")).toHaveAttribute("aria-invalid", "false");
    await button(page, "Add group").click();
    await expect(field(dialog(page), "Id")).toHaveAccessibleDescription(/^Another group has/);
  }
  await expectTaken("globex");
  await expectTaken("acme");
  await pick(dialog(page), "Inside the group", "Acme");
  await expectTaken("sales");

  await page.route("**/groups?dryRun=false*", async (route) => {
    await board.call("PUT", `${USER}/groups/initech`, { title: "Initech" });
    await route.continue();
  });
  await expectTaken("initech");
  expect((await board.call("GET", `${USER}/groups`)).groups).toEqual([
    { id: "acme", title: "Acme", level: 0 },
    { id: "sales", title: "Sales", parent: "acme", level: 1 },
    { id: "globex", title: "Globex", level: 0 },
    { id: "initech", title: "Initech", level: 0 },
  ]);
});

test("a customer's admin types only a title, and each new group gets an id of its own", async ({
  page,
  board,
}) => {
  await addGroups(board);
  await signInAsAcmeAdmin(page, board);
  // As on plain HTTP, which loopback is excused from.
  await page.addInitScript(() => {
    delete Crypto.prototype.randomUUID;
    delete Crypto.prototype.subtle;
  });
  for (const title of ["Sales", "Sales", "営業部"]) {
    await open(page, `${USER}?group=acme`);
    await button(page, "New group inside").click();
    await expect(dialog(page).locator("input, select, [role=combobox]")).toHaveCount(1);
    await field(dialog(page), "Title").fill(" ");
    await button(page, "Add group").click();
    await expect(field(dialog(page), "Title")).toHaveAttribute("aria-invalid", "true");
    await field(dialog(page), "Title").fill(title);
    await button(page, "Add group").click();
    await expect(page).toHaveURL(/group=\w+-\w{16}$/);
  }
  const { groups } = await board.call("GET", `${USER}/groups`);
  const inAcme = groups.filter(({ parent }) => parent === "acme");
  expect(inAcme.map(({ id, title }) => `${title} ${id.replace(/\w{16}$/, "…")}`)).toEqual([
    "Sales sales",
    "Sales sales-…",
    "Sales sales-…",
    "営業部 group-…",
  ]);
});

test("an owner's page names the group of each value, and follows a move", async ({
  page,
  board,
}) => {
  await addGroups(board);
  await open(page, `${USER}?owner=ann`);
  await expect(entry(page, SIZE)).toContainText("From Acme");
  await page.getByRole("button", { name: /^Values for/ }).click();
  await expect(page.getByRole("option")).toContainText(["Every user", "Acme", "Sales", "Globex"]);
  const leftOf = async (name) =>
    (await option(page, name).getByText(name, { exact: true }).boundingBox()).x;
  expect(await leftOf("Sales")).toBeGreaterThan(await leftOf("Acme"));
  await audit(page, "the picker");
  await page.keyboard.press("Escape");

  await board.call("PUT", `${USER}/owner?owner=ann`, { group: "globex" });
  await expect(entry(page, SIZE)).toContainText("From Globex");
  await expect(sizeBox(page)).toHaveValue("77");

  await button(page, "Move to a group").click();
  await option(page, "Sales").click();
  await expect(page.getByRole("region", { name: "Preview" })).toContainText(
    "From Globex (globex) to Sales (sales)",
  );
  await audit(page, "the preview of a move");
  await apply(page);
  await expect(sizeBox(page)).toHaveValue("50");

  await open(page, `${USER}/${SIZE}?owner=ann`);
  await expect(page.locator("[data-layer]")).toHaveText([
    /Default.*25/,
    /Shared.*Not set/,
    /Acme.*Effective.*50/,
    /Sales.*Not set/,
    /Owner.*Not set/,
  ]);
  await audit(page, "the chain");
});

test("removing a group says first what its owners will get", async ({ page, board }) => {
  await addGroups(board);
  await setFor(board, "sales", { key: SIZE, value: 60 });
  await open(page, `${USER}?group=sales`);
  await button(page, "Remove group").click();
  await expect(page.getByRole("region", { name: "What its owners will inherit" })).toContainText(
    /will be in Acme.*Items per page.*60.*50/,
  );
  await audit(page, "the preview of a removal");
  await page.getByRole("button", { name: "Remove", exact: true }).click();
  await expect(page).toHaveURL(/group=acme/);
  expect(await board.read("user", SIZE, "ann")).toMatchObject({ value: 50, group: "acme" });
  await open(page, "/history");
  await expect(page.getByRole("main")).toContainText("Sales");
  await audit(page, "the history of groups");
});

test("an entry lists who overrides it, and resets the chosen ones as one change set", async ({
  page,
  board,
}) => {
  const sizes = { ann: 10, ben: 10, cy: 40, di: 40 };
  for (const [owner, size] of Object.entries(sizes)) await board.set("user", SIZE, size, owner);
  const stored = () =>
    Promise.all(Object.keys(sizes).map((owner) => board.value("user", SIZE, owner)));
  await open(page, `${USER}/${SIZE}`);
  const list = page.getByRole("region", { name: "Owners with a value of their own" });
  await expect(list.getByRole("link")).toHaveText(Object.keys(sizes));
  await field(list, "Choose cy").check();
  await audit(page, "the list of overrides");
  await button(list, "Reset the 1 chosen…").click();
  await apply(page);
  await expect(list.getByRole("link")).toHaveText(["ann", "ben", "di"]);

  await button(page, "10").click();
  await expect(list.getByRole("link")).toHaveText(["ann", "ben"]);
  await button(list, "Reset all with this value…").click();
  await apply(page);
  await expect(list.getByRole("link")).toHaveText(["di"]);
  expect(await stored()).toEqual([25, 25, 25, 40]);

  const [{ changeSet }] = (await board.call("GET", "/history?limit=1")).changes;
  await board.call("POST", "/history/revert", { changeSet });
  expect(await stored()).toEqual([10, 10, 25, 40]);
});

test("the history and the overview open on operators' changes", async ({ page, board }) => {
  await board.set("user", SIZE, 40);
  await board.set("user", "interface.autoplay", true, "ann");
  for (const path of ["/", "/history"]) {
    await open(page, path);
    await expect(page.getByRole("main")).toContainText("Items per page");
    await expect(page.getByRole("main")).not.toContainText("Play videos");
    await audit(page, path);
  }
  await field(page, "Include people's own preferences").check();
  await expect(page.getByRole("main")).toContainText("Play videos");
});

test("a customer's admin manages their organisation, and sees nothing else", async ({
  page,
  board,
}) => {
  await addGroups(board);
  const email = "boss@acme.example";
  await board.call("POST", "/accounts", {
    email,
    role: "member",
    password: PASSWORD,
  });
  await open(page, "/accounts");
  await button(page.getByRole("row", { name: email }), "Grants").click();
  await button(page, "Add a grant").click();
  await pick(dialog(page), "Registry", "User preferences");
  await field(dialog(page), "Right").selectOption("change");
  await pick(dialog(page), "Section", "Interface");
  await field(dialog(page), "Whose values").selectOption("group");
  await pick(dialog(page), "Group", "Acme");
  await audit(page, "the grants dialog");
  await button(page, "Save grants").click();
  await expect(page.getByRole("row", { name: email })).toContainText(
    "May change the section Interface in User preferences, for the group Acme",
  );
  await audit(page, "accounts with grants");

  await page.context().clearCookies();
  await page.goto("/sign-in");
  await signIn(page, email);
  await expect(page.getByRole("heading", { name: "Latest changes" })).toBeVisible();
  await audit(page, "the overview with a grant");
  await page.getByRole("navigation").locator(`a[href^="${USER}"]`).first().click();
  await expect(page).toHaveURL(/group=acme/);
  await expect(page.getByRole("main")).not.toContainText("Notifications");
  await sizeBox(page).fill("60");
  await save(page);
  expect(await board.value("user", SIZE, "ann")).toBe(60);
  await page.getByRole("button", { name: /^Values for/ }).click();
  await expect(page.getByRole("option")).toContainText(["Acme", "Sales", "ann"]);
  await audit(page, "the picker with a grant");

  for (const path of ["/", "/history", `${USER}?group=sales`, `${USER}/${SIZE}?owner=ann`]) {
    const reply = await open(page, path);
    expect(reply.status(), path).toBe(200);
    expect(await page.content(), path).not.toMatch(/globex|\bzed\b/i);
  }
  await audit(page, "an entry with a grant");
  for (const path of [
    `${USER}?group=globex`,
    `${USER}?owner=zed`,
    "/registries/global",
    "/accounts",
  ])
    expect((await page.goto(path)).status(), path).toBe(403);
});
