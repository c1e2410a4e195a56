import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, field, open, PASSWORD } from "./support/board.ts";
import { test as base } from "./support/deployment.ts";
import { pick } from "./support/pickers.ts";

const SOURCE = `
  user.entry("size", { schema: z.int(), default: 25 });
  user.entry("key", { schema: z.string(), default: "", secret: true, title: "API key" });
  user.entry("seats", { schema: z.int(), default: 5, editable: false });`;
const GROUPS = "/registries/user/groups";
const ACME_ADMIN = [{ registry: "user", group: "acme", may: "change" }];
const warning = (page) => page.getByRole("note", { name: "What goes with the group" });
const applyButton = (page) => page.getByRole("button", { name: /^Apply/ });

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
  await expect(applyButton(page)).toBeVisible();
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
  await audit(page, "a removal with dependents");
  await applyButton(page).click();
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
    await expect(applyButton(page)).toBeHidden();
  }
  await site.open("/registries/user?group=sales");
  await button(page, "Remove group").click();
  await expect(applyButton(page)).toBeVisible();
  expect((await site.run("set user seats 9 --group sales")).status).toBe(0);
  await applyButton(page).click();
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
