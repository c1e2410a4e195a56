import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, field, open, PASSWORD } from "./support/board.ts";
import { test as base } from "./support/deployment.ts";
import { openAndSettle } from "./support/people.ts";
import { pick, pickOption } from "./support/pickers.ts";

const SOURCE = `
  user.entry("size", { schema: z.int(), default: 25 });
  user.entry("key", { schema: z.string(), default: "", secret: true, title: "API key" });
  user.entry("seats", { schema: z.int(), default: 5, editable: false });`;
const GROUPS = "/registries/user/groups";
const ACME_ADMIN = [{ registry: "user", group: "acme", may: "change" }];
const warning = (page) => page.getByRole("note", { name: "What goes with the group" });
const removeButton = (page) => page.getByRole("button", { name: "Remove", exact: true });

/** A signed-in admin, and the groups Acme, Globex and Sales, which Acme's own admin has made. */
const test = base.extend({
  site: async ({ deploy, page }, use) => {
    const project = await deploy("SQLite", SOURCE);
    const { url } = await project.start();
    const data = { email: "admin@example.com", password: PASSWORD };
    await project.run(`user add --email ${data.email} --role admin --password-stdin`, {}, PASSWORD);
    await page.request.post(`${url}/api/auth/sign-in/email`, { data });
    async function call(method, path, body = undefined, token = undefined) {
      const headers = token ? { authorization: `Bearer ${token}` } : { origin: url };
      const reply = await page.request.fetch(`${url}/api/v1${path}`, {
        method,
        headers,
        data: body,
      });
      expect(reply.ok(), await reply.text()).toBe(true);
      return reply.json();
    }
    const addToken = (grants) => call("POST", "/tokens", { name: "App", role: "member", grants });
    await call("PUT", `${GROUPS}/acme`, { title: "Acme" });
    await call("PUT", `${GROUPS}/globex`, { title: "Globex" });
    const { token } = await addToken(ACME_ADMIN);
    await call("PUT", `${GROUPS}/sales`, { title: "Sales", parent: "acme" }, token);
    await use({
      call,
      addToken,
      url,
      run: project.run,
      open: (path) => open(page, url + path),
      sales: async () => (await call("GET", `${GROUPS}?search=sales`)).groups[0],
    });
  },
});

/** Gives Sales one open proposal and two grants. */
async function addDependents({ call, addToken }) {
  const at = new Date(Date.now() + 86_400_000).toISOString();
  const changes = [{ key: "size", value: 30 }];
  await call("POST", "/proposals", { registry: "user", group: "sales", changes, at });
  for (const may of ["read", "change"]) await addToken([{ registry: "user", group: "sales", may }]);
}
const DEPENDENTS = [/^1 open proposal will be cancelled/, /^2 grants .* will end/];

test("a removal says which proposals, grants and secrets go with the group", async ({
  page,
  site,
}) => {
  await site.open("/registries/user?group=sales");
  await button(page, "Remove group").click();
  await expect(removeButton(page)).toBeVisible();
  await expect(warning(page)).toBeHidden();
  await button(page, "Cancel").click();

  await addDependents(site);
  const changes = [{ key: "key", value: "hunter2" }];
  await site.call("PATCH", "/registries/user/values?group=sales", { changes });
  await button(page, "Remove group").click();
  await expect(warning(page).getByRole("listitem")).toHaveText([
    ...DEPENDENTS,
    /secrets .* A revert can't bring them back/,
  ]);
  await expect(page.getByRole("dialog")).toContainText("No secret: no layer above has one.");
  await audit(page, "a removal with dependents");
  await removeButton(page).click();
  await expect(page).toHaveURL(/group=acme/);
  expect(await site.sales()).toBeUndefined();
});

test("a revert and an import that remove a group say what goes with it", async ({ page, site }) => {
  await addDependents(site);
  await site.open("/history?registry=user&group=sales");
  await button(page, "Revert").click();
  await expect(warning(page).getByRole("listitem")).toHaveText(DEPENDENTS);

  const file = await site.call("GET", "/export?format=json");
  expect(file.registries.user.groups).toHaveProperty("sales");
  delete file.registries.user.groups.sales;
  await site.open("/transfer");
  await page.getByLabel("Replace").check();
  const buffer = Buffer.from(JSON.stringify(file));
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "values.json", mimeType: "application/json", buffer });
  await expect(warning(page).getByRole("listitem")).toHaveText(DEPENDENTS);
});

test("a group with a value that only code may change can't be removed, and says why", async ({
  page,
  site,
}) => {
  async function expectRefusal() {
    await expect(page.getByRole("dialog").getByRole("alert")).toContainText("only the application");
    await expect(removeButton(page)).toBeHidden();
  }
  await site.open("/registries/user?group=sales");
  await button(page, "Remove group").click();
  await expect(removeButton(page)).toBeVisible();
  expect((await site.run("set user seats 9 --group sales")).status).toBe(0);
  await removeButton(page).click();
  await expectRefusal();

  await page.keyboard.press("Escape");
  await button(page, "Remove group").click();
  await expectRefusal();
  await audit(page, "a removal that is refused");
  expect(await site.sales()).toMatchObject({ parent: "acme" });
});

test("staff move a customer's group, but never from a place that it has left", async ({
  page,
  site,
}) => {
  await site.open("/registries/user?group=sales");
  await button(page, "Edit group").click();
  await pick(page.getByRole("dialog"), "Inside the group", "Globex");
  await button(page, "Save group").click();
  await expect(page.getByRole("dialog")).toBeHidden();
  const path = page.getByRole("region", { name: "Group" }).locator("p").first();
  await expect(path).toHaveText("GlobexSales");

  await button(page, "Edit group").click();
  await field(page, "Title").fill("Sales team");
  await site.call("PUT", `${GROUPS}/sales`, { parent: "acme", from: "globex" });
  await expect(path).toHaveText("AcmeSales");
  await button(page, "Save group").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(
    "has been moved or removed",
  );
  expect(await site.sales()).toMatchObject({ title: "Sales", parent: "acme" });
});

/** Removes Sales, and gives its id to a new team of Globex's. */
async function replaceSales({ call }) {
  await call("DELETE", `${GROUPS}/sales`);
  await call("PUT", `${GROUPS}/sales`, { title: "Sales", parent: "globex" });
}

test("a draft for a removed group is neither saved into a later one nor shown under it", async ({
  page,
  site,
}) => {
  await site.open("/registries/user?group=sales");
  await field(page, "Size").fill("77");
  await site.call("DELETE", `${GROUPS}/sales`);
  await expect(page.getByText("This group has been removed, so nothing")).toBeVisible();
  await expect(page.getByRole("button", { name: /^Values for/ })).toContainText("Sales");
  await expect(button(page, "Edit group")).toBeHidden();

  await site.call("PUT", `${GROUPS}/sales`, { title: "Sales", parent: "globex" });
  await button(page, "Save").click();
  await expect(
    page.getByRole("alert").filter({ hasText: "another group has its id" }),
  ).toBeVisible();
  await expect(field(page, "Size")).toHaveValue("77");
  await audit(page, "a draft for a removed group");

  page.on("dialog", (dialog) => dialog.accept());
  await page.reload();
  await expect(page.getByText("Your unsaved changes were for a group that")).toBeVisible();
  await expect(field(page, "Size")).toHaveValue("25");
  await audit(page, "a dropped draft");
  await field(page, "Size").fill("30");
  await button(page, "Save").click();
  await expect
    .poll(async () => (await site.call("GET", "/registries/user/values/size?group=sales")).value)
    .toBe(30);
});

test("a tab that has shown a removed group can open a later one with its id", async ({
  page,
  site,
}) => {
  await openAndSettle(page, `${site.url}/registries/user?group=sales`);
  await field(page, "Size").fill("77");
  await page.getByRole("region", { name: "Group" }).getByRole("link", { name: "Acme" }).click();
  await expect(page).toHaveURL(/group=acme/);
  await replaceSales(site);
  await page.getByRole("button", { name: /^Values for/ }).click();
  await pickOption(page, "Globex › Sales", "Sales");
  await expect(page.getByText("Your unsaved changes were for a group that")).toBeVisible();
  await expect(field(page, "Size")).toHaveValue("25");
  await page.waitForTimeout(500);
  expect(await page.getByText("This group has been removed").count()).toBe(0);
  await expect(button(page, "Edit group")).toBeVisible();
});

test("a token's dialog shows a group's path, and grants nothing for a later group", async ({
  page,
  site,
}) => {
  await site.call("PUT", `${GROUPS}/other`, { title: "Sales", parent: "globex" });
  await site.addToken([{ registry: "user", group: "other", may: "read" }]);
  await site.open("/tokens");
  await expect(page.getByText("for the group Globex › Sales")).toBeVisible();
  await button(page, "New token").click();
  await field(page, "Name").fill("Sales app");
  await button(page, "Add a grant").click();
  await pick(page.getByRole("dialog"), "Registry", "User");
  await field(page, "Whose values").selectOption("group");
  await field(page, "Group").click();
  await page.getByPlaceholder("Search groups").fill("Sales");
  await expect(page.getByRole("dialog", { name: /^Choose/ }).getByRole("option")).toHaveText([
    /^Acme › Sales/,
    /^Globex › Sales/,
  ]);
  await audit(page, "groups with one title");
  await pickOption(page, "Acme › Sales", "Sales");
  await expect(field(page, "Group")).toHaveText("Acme › Sales");
  await expect(page.getByText("for the group Acme › Sales and all inside it")).toBeVisible();

  await replaceSales(site);
  await button(page, "Create token").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(
    "another group has its id",
  );
  await audit(page, "a grant for a removed group");
});

test("moving a customer's group to another asks first if that ends grants", async ({
  page,
  site,
}) => {
  await site.addToken([{ registry: "user", group: "sales", may: "change" }]);
  await site.open("/registries/user?group=sales");
  await button(page, "Edit group").click();
  await pick(page.getByRole("dialog"), "Inside the group", "Globex");
  await button(page, "Save group").click();
  await expect(warning(page)).toContainText("1 grant of accounts or tokens will end");
  await audit(page, "a move that ends a grant");
  expect(await site.sales()).toMatchObject({ parent: "acme" });
  await page.getByRole("button", { name: /^Apply/ }).click();
  await expect.poll(site.sales).toMatchObject({ parent: "globex" });
});

test("a customer's open pages clear when a team or an owner leaves", async ({ page, site }) => {
  const account = { email: "ann@example.com", password: PASSWORD };
  const { token } = await site.call("POST", "/tokens", { name: "Staff", role: "operator" });
  const asStaff = (method, path, body) => site.call(method, path, body, token);
  await site.call("POST", "/accounts", { ...account, role: "member", grants: ACME_ADMIN });
  await page.request.post(`${site.url}/api/auth/sign-in/email`, { data: account });
  const changes = [{ key: "size", value: 7654 }];
  await asStaff("PATCH", "/registries/user/values?group=sales", { changes });
  await asStaff("PUT", "/registries/user/owner?owner=bob", { group: "acme" });

  await openAndSettle(page, `${site.url}/history`);
  await expect(page.getByRole("main")).toContainText(/7,?654/);
  await expect(page.getByRole("main")).not.toContainText("another group");
  await asStaff("PUT", `${GROUPS}/sales`, { parent: "globex", from: "acme" });
  await expect(page.getByRole("main")).not.toContainText(/7,?654|Globex/);

  await openAndSettle(page, `${site.url}/registries/user?owner=bob`);
  await asStaff("PUT", "/registries/user/owner?owner=bob", { group: "globex" });
  await expect(page.locator("[data-entry]")).toHaveCount(0);
});
