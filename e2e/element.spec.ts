import { expect } from "@playwright/test";
import { buildStyles } from "../scripts/build-styles.mjs";
import { audit } from "./support/audit.ts";
import { button, entry, field, save } from "./support/board.ts";
import { BASE, test } from "./support/mounted.ts";
import { trySave } from "./support/people.ts";
import { PREFERENCES, storedFor } from "./support/preferences.ts";

const htmlOf = (body, head = "") => `<!doctype html><html lang="en"><title>Profile</title>
  <meta name="viewport" content="width=device-width">${head}
  <script nonce="host" type="module" src="${BASE}/element.js"></script>
  <main><h1>Profile</h1>${body}</main>`;
const formOf = (attributes = "") =>
  `<dialboard-form registry="user" ${attributes}></dialboard-form>`;

/** Opens a page of the host's with this body. Its policy allows neither eval nor inline styles. */
async function show({ mount, page }, body, role = "member") {
  const host = await mount(
    PREFERENCES,
    { environment: "Production" },
    { "page.html": htmlOf(body) },
  );
  if (role) await host.signIn(role);
  await page.goto(`${host.origin}/page.html`);
  const patch = async (query, ...changes) =>
    expect((await host.send("PATCH", `/registries/user/values${query}`, { changes })).status).toBe(
      200,
    );
  return { ...host, patch };
}

test("a member edits every kind of field, and nothing else changes", async ({ mount, page }) => {
  const host = await show({ mount, page }, formOf());
  const saved = page.evaluate(
    () => new Promise((resolve) => addEventListener("saved", ({ detail }) => resolve(detail))),
  );
  await field(page, "Page size").fill("500");
  await expect(field(page, "Page size")).toHaveAccessibleDescription("Must be at most 100");
  await field(page, "Page size").fill("50");
  await field(page, "Signature").fill("Yours,\nMe too");
  await field(page, "City").fill("Leiden");
  await page.getByRole("button", { name: /^Desk/ }).click();
  await page.getByRole("option", { name: "City desk" }).click();
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "card.txt", mimeType: "text/plain", buffer: Buffer.from("Press") });
  await expect(page.getByRole("link", { name: "card.txt" })).toBeVisible();
  await button(page, "Set a value").click();
  await field(page, "API key").fill("hunter2");
  await field(page, "Display name").fill("root");
  await button(page, "Save").click();
  await expect(field(page, "Display name")).toBeFocused();
  await expect(field(page, "Display name")).toHaveAccessibleDescription("Taken");

  await field(page, "Display name").fill("Ben");
  await expect(button(page, "Edit as JSON")).toHaveCount(0);
  await expect(page.locator(".cm-editor").last()).toHaveCSS("display", "flex");
  await save(page);
  const values = {
    ...{
      "mail.size": 50,
      "mail.signature": "Yours,\r\nMe too",
      "profile.name": "Ben",
      "profile.desk": "2",
    },
    "profile.address": { city: "Leiden", note: null },
    "profile.card": expect.objectContaining({ name: "card.txt" }),
  };
  expect(await storedFor(host, "member")).toEqual({ ...values, "profile.key": "a secret" });
  expect(await saved).toEqual({ values, keys: expect.arrayContaining(["profile.key"]) });
  await expect(page.locator("main")).not.toContainText(/Production|mail\.size|Dialboard/);
});

test("it follows changes and locks, shows a conflict, and keeps a draft across a reload", async ({
  mount,
  page,
}) => {
  const host = await show({ mount, page }, formOf('section="mail"'));
  await expect(page.locator("[data-entry]")).toHaveCount(5);
  await host.patch("", { key: "mail.format", locked: true });
  await expect(entry(page, "mail.format")).toContainText("Locked");
  await expect(field(page, "Format")).toBeDisabled();

  await field(page, "Page size").fill("40");
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.accept());
  await Promise.all([asked, page.reload()]);
  await expect(field(page, "Page size")).toHaveValue("40");
  await host.patch("?owner=member", { key: "mail.size", value: 30 });
  await button(page, "Keep mine").click();
  await field(page, "Page size").focus();

  await page.context().clearCookies();
  await trySave(page);
  await expect(page.getByRole("dialog")).toContainText("Sign in again");
  await host.signIn("member");
  await page.keyboard.press("Escape");
  await save(page);
  expect(await storedFor(host, "member")).toEqual({ "mail.size": 40 });
});

test("forms for the caller, an owner and everybody share a page, and one is in a dialog", async ({
  mount,
  page,
}) => {
  const [mine, theirs, shared] = ["mine", "theirs", "shared"].map((id) => page.locator(`#${id}`));
  const size = 'keys="mail.size"';
  const body = `${formOf(`id="mine" ${size}`)}${formOf(`id="theirs" owner="7" ${size}`)}
    <dialog>${formOf(`id="shared" shared ${size}`)}</dialog>`;
  const host = await show({ mount, page }, body, "operator");
  await field(mine, "Page size").fill("11");
  await field(theirs, "Page size").fill("22");
  await page.keyboard.press("Control+s");
  await expect(theirs.getByRole("status")).toContainText("Saved 1 change");
  expect([await storedFor(host, "operator"), await storedFor(host, "7")]).toEqual([
    {},
    { "mail.size": 22 },
  ]);
  await save(mine);

  await page.locator("main > dialog").evaluate((dialog) => dialog.showModal());
  await field(shared, "Page size").fill("33");
  await expect(shared).toContainText("Production");
  await page.keyboard.press("Control+s");
  await button(shared, "Lock").click();
  await page.keyboard.press("Escape");
  await button(shared, "Lock").click();
  await button(shared, "Lock now").click();
  await expect(field(mine, "Page size")).toHaveValue("33");
  await expect(field(mine, "Page size")).toBeDisabled();
  await audit(page, "in a dialog");
});

test("inside the host's own form, it neither submits, blocks nor adds to that form", async ({
  mount,
  page,
}) => {
  const body = `<form action="/sent"><input name="own" value="1" aria-label="Own">
    ${formOf('keys="mail.topics mail.size profile.born"')}<button>Send</button></form>`;
  const host = await show({ mount, page }, body);
  await field(page, "Page size").fill("40");
  await page.keyboard.press("Enter");
  await expect.poll(() => storedFor(host, "member")).toEqual({ "mail.size": 40 });
  await expect(button(page, "Save")).toBeHidden();
  await field(page, "Birthday").pressSequentially("03");
  await button(page, "Send").click();
  await expect(page).toHaveURL(`${host.origin}/sent?own=1`);
});

test("the save bar does not cover the control that made it appear", async ({ mount, page }) => {
  await page.setViewportSize({ width: 360, height: 300 });
  await show(
    { mount, page },
    formOf('keys="mail.size mail.format mail.digest mail.topics mail.signature"'),
  );
  const control = field(page, "Weekly digest");
  await control.evaluate((each) =>
    scrollBy(0, each.getBoundingClientRect().bottom - innerHeight + 30),
  );
  await control.click();
  const bar = page.getByRole("region", { name: "Pending edits" });
  await expect
    .poll(async () => (await bar.boundingBox()).y - (await control.boundingBox()).y)
    .toBeGreaterThan(20);
});

test("it says what is wrong, and who may not use it", async ({ mount, page }) => {
  const cases = [
    [formOf('section="nope"'), 'There is no section "nope"'],
    [formOf('keys="mail.size nope"'), 'There is no entry "nope"'],
    [formOf('owner=""'), '"owner" must be an id'],
    [formOf('group="acme"'), "You don't have access"],
    [formOf('url="https://elsewhere.example"'), '"url" must be a path of this site'],
    [formOf('owner="7"'), "You don't have access"],
    ['<dialboard-form registry="global"></dialboard-form>', "You don't have access"],
  ];
  const { faults } = await show({ mount, page }, cases.map(([html]) => html).join(""));
  await expect(page.locator("dialboard-form")).toContainText(cases.map(([, text]) => text));
  await page.context().clearCookies();
  await page.reload();
  await expect(page.getByRole("link", { name: "Sign in" }).first()).toHaveAttribute(
    "href",
    "/login?back=%2Fpage.html",
  );
  // The two wrong attributes are in the console too, for each of the two loads.
  await expect.poll(() => faults).toEqual(Array(4).fill(expect.stringContaining("DialboardError")));
  faults.length = 0;
});

test("it takes the host's font and colours, ignores its resets, and leaks no style", async ({
  mount,
  page,
}) => {
  const outside =
    '<div id="outside"><button class="control flex px-3">Host</button><h2>Host</h2></div>';
  const pageWith = (sheet) =>
    htmlOf(outside + formOf(), `<link rel="stylesheet" href="${sheet}.css">`);
  const text = "body { font: 16px/1.5 serif; color: #111; margin: 8px }";
  const host = await mount(
    PREFERENCES,
    { accent: "#1d4ed8" },
    {
      ...Object.fromEntries(
        ["plain", "tailwind", "hostile"].map((name) => [`${name}.html`, pageWith(name)]),
      ),
      "plain.css": `${text} .dark { background: #101418; color: #eee }`,
      "tailwind.css": (await buildStyles("pages.css")) + text,
      "hostile.css": `${text} html { font-size: 62.5% } .flex, .border { padding: 9px !important }
      dialboard-form :is(button, label, legend, h2, p), input[type=text] { margin: 7px; float: left; font-size: 30px }`,
    },
  );
  await host.signIn("member");
  const looksOf = (selector) =>
    page.locator(selector).evaluateAll((elements) =>
      elements.map((each) => {
        const { font, padding, margin, display, border } = getComputedStyle(each);
        return [each.tagName, font, padding, margin, display, border.split(" rgb")[0]].join();
      }),
    );
  const looks = [];
  for (const name of ["tailwind", "hostile", "plain"]) {
    await page.goto(`${host.origin}/${name}.html`);
    await expect(page.getByText("Harbour desk")).toBeVisible();
    looks.push(await looksOf("[data-entry] .dlb:not(svg)"));
  }
  expect(looks[0]).toEqual(looks[2]);
  expect(looks[1]).toEqual(looks[2]);
  await expect(field(page, "City")).toHaveCSS("font-family", "serif");

  await field(page, "City").fill("Leiden");
  await expect(button(page, "Save")).toHaveCSS("background-color", "rgb(29, 78, 216)");
  await audit(page, "a plain host");
  await page.locator("body").evaluate((body) => body.classList.add("dark"));
  await expect(field(page, "City")).toHaveCSS("background-color", "rgb(16, 20, 24)");
  await audit(page, "a dark host");
  await page
    .locator("main")
    .evaluate(({ style }) => style.setProperty("--dialboard-accent", "pink"));
  await expect(button(page, "Save")).toHaveCSS("background-color", "rgb(255, 192, 203)");
  await page.setViewportSize({ width: 360, height: 700 });
  await audit(page, "on a phone");

  const withOurs = await looksOf("html, #outside *");
  await page.evaluate(() => document.adoptedStyleSheets.splice(0));
  expect(await looksOf("html, #outside *")).toEqual(withOurs);
});

test("a form for a group saves to that group's layer", async ({ mount, page }) => {
  const host = await mount(PREFERENCES, {}, { "page.html": htmlOf(formOf('group="acme"')) });
  const changes = { groups: [{ id: "acme" }], owners: [{ owner: "ann", group: "acme" }] };
  expect((await host.send("PATCH", "/registries/user/groups", changes)).status).toBe(200);
  await host.signIn("operator");
  await page.goto(`${host.origin}/page.html`);
  await field(page, "Page size").fill("50");
  await save(page);
  const { body } = await host.get("/registries/user/values/mail.size?owner=ann");
  expect(body).toMatchObject({ value: 50, source: "group", group: "acme" });
});
