import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { test as boardTest, button, entry, field, open, PASSWORD } from "./support/board.ts";
import { BASE, test } from "./support/mounted.ts";
import { PREFERENCES, storedFor } from "./support/preferences.ts";
import { expectTranslated, PSEUDO, pseudo, pseudoMessages } from "./support/pseudo-language.ts";

const formPage = (attributes = "") => `<!doctype html><html lang="en"><title>-</title>
  <meta name="viewport" content="width=device-width">
  <script nonce="host" type="module" src="${BASE}/element.js"></script>
  <main><dialboard-form registry="user" ${attributes}></dialboard-form></main>`;

boardTest.describe("a member", () => {
  boardTest.use({ role: "member" });

  boardTest("reads their history as the form shows the values", async ({ page, board }) => {
    await board.set("user", "interface.language", "de", board.ids.member);
    await board.set("user", "notifications.digest", "daily", board.ids.member);
    await open(page, "/history");
    await expect(page.locator("ins")).toHaveText(["Täglich", "Deutsch"]);
  });

  boardTest("chooses a language, and the page follows at once", async ({ page, board }) => {
    await open(page, "/preferences");
    await field(page, "Language").selectOption("de");
    await button(page, "Save").click();
    await expect(page.getByRole("heading", { name: "Einstellungen", level: 1 })).toBeVisible();
    await expect(page).toHaveTitle(/^Einstellungen/);
    await page.getByRole("searchbox").fill("einträge");
    await expect(page.locator("[data-entry]")).toHaveCount(1);
    await field(page, "Einträge pro Seite").fill("500");
    await expect(field(page, "Einträge pro Seite")).toHaveAccessibleDescription(/höchstens 100/);
    await audit(page, "German");

    await page.getByRole("searchbox").fill("");
    await board.set("user", "interface.language", "ar", board.ids.member);
    await expect(page.locator("html")).toHaveAttribute("dir", "rtl");
    await expect(field(page, "Items per page")).toHaveValue("500");
    const [menu, main] = await Promise.all(
      ["nav >> nth=0", "main"].map((each) => page.locator(each).boundingBox()),
    );
    expect(menu.x).toBeGreaterThan(main.x);
    await audit(page, "Arabic");

    const html = await (await page.request.get("/preferences")).text();
    expect(html).toMatch(/<html lang="ar" dir="rtl"/);
    expect(html).not.toMatch(/Speichern|Enregistrer/);
  });
});

boardTest("an operator's pages stay English, apart from the labels", async ({ page, board }) => {
  await board.set("user", "interface.language", "de", board.ids.admin);
  await open(page, "/registries/user");
  await field(page, "Einträge pro Seite").fill("500");
  await expect(field(page, "Einträge pro Seite")).toHaveAccessibleDescription(
    /Must be at most 100/,
  );
  await expect(page.locator("html")).toHaveAttribute("lang", "en");
  await button(page, "Discard").click();

  await page.getByRole("link", { name: "Preferences", exact: true }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Einstellungen");
  await field(page, "Einträge pro Seite").fill("50");
  await expect(button(page, "Speichern")).toBeVisible();
  await audit(page, "an operator's own preferences");
});

test("a form takes its locale before the preference, and follows a change of either", async ({
  mount,
  page,
}) => {
  const host = await mount(
    `user.section("interface").entry("language", { schema: z.string(), default: "es" });
    user.entry("rate", { schema: z.number(), default: 1.5, title: { en: "Rate", de: "Satz", es: "Tasa" } });`,
    {},
    { "page.html": formPage('locale="de-AT"') },
  );
  await host.signIn("member");
  await page.goto(`${host.origin}/page.html`);
  await expect(field(page, "Satz")).toHaveValue("1,5");
  await field(page, "Satz").fill("2,25");
  await expect(button(page, "Speichern")).toBeVisible();

  await page.locator("dialboard-form").evaluate((form) => form.removeAttribute("locale"));
  await expect(field(page, "Tasa")).toHaveValue("2,25");
  await host.send("PATCH", "/registries/user/values", {
    changes: [{ key: "interface.language", value: "en" }],
  });
  await expect(field(page, "Rate")).toHaveValue("2.25");
  await field(page, "Language").fill("ar");
  await button(page, "Save").click();
  await expect(field(page, "Rate")).toHaveCSS("direction", "ltr");
  await expect(entry(page, "rate")).toHaveCSS("direction", "rtl");
  expect(await storedFor(host, "member")).toEqual({ rate: 2.25, "interface.language": "ar" });
});

test.describe("in a pseudo-language, on a phone", () => {
  test.use({ locale: PSEUDO, viewport: { width: 360, height: 740 } });

  const DEFINITIONS = `${PREFERENCES}
    const more = user.section("more");
    more.entry("wait", { schema: field.duration({ max: "PT2H" }), default: "PT1H", confirm: true });
    more.entry("links", { schema: field.list(field.url()), default: ["https://example.com", "https://example.org"] });
    more.entry("limits", { schema: z.record(z.string(), z.union([z.number(), z.boolean()])), default: { "1": 1 } });
    more.entry("colour", { schema: field.color(), default: "#111111", deprecated: true });
    more.entry("plan", { schema: z.int(), default: 1, approval: true });
    more.entry("fixed", { schema: z.int(), default: 1, editable: false });
    export const options = { translate: (text) => (${pseudo})(text) };`;
  /** Values, names and addresses, which are not translated. */
  const DATA =
    /Dialboard|(The )?member(@example.com)?|(Harbour|City) desk|html|plain|news|offers|Yours,|Me\b|note|root|card.txt|https:\S*|#\w+|[KM]iB|PNG|JPEG|GIF|WEBP|PDF|TEXT/g;
  const named = (within, name) => button(within, pseudo(name));
  const box = (within, label) => field(within, pseudo(label));

  async function start({ mount, page }, options = {}) {
    const messages = { [PSEUDO]: pseudoMessages };
    const host = await mount(DEFINITIONS, { messages, ...options }, { "page.html": formPage() });
    return { ...host, check: (state) => expectTranslated(page, state, DATA) };
  }

  for (const [place, path] of [
    ["page", `${BASE}/preferences`],
    ["form", "/page.html"],
  ])
    test(`the ${place} has no fixed English, and nothing overflows`, async ({ mount, page }) => {
      const host = await start({ mount, page });
      const patch = (query, change) =>
        host.send("PATCH", `/registries/user/values${query}`, { changes: [change] });
      await patch("", { key: "mail.format", locked: true });
      await host.signIn("member");
      await page.goto(host.origin + path);

      await page.getByRole("button", { name: pseudo("Desk") }).click();
      await expect(page.getByRole("option", { name: "City desk" })).toBeVisible();
      await host.check(`${place} lookup`);
      await page.keyboard.press("Escape");
      await box(page, "Page size").fill("500");
      await box(page, "Wait").fill("3");
      await box(page, "Display name").fill("root");
      await named(page, "Set a value").click();
      await named(page, "Save").click();
      await expect(page.getByRole("dialog")).toContainText(pseudo("Needs fixing"));
      await host.check(`${place} confirmation`);
      await named(page, "Confirm").click();
      await expect(entry(page, "profile.name")).toContainText(pseudo("Taken"));
      await named(page, "Review").click();
      await patch("?owner=member", { key: "mail.size", value: 30 });
      await expect(named(page, "Keep mine")).toBeVisible();
      await host.check(`${place} errors`);

      await named(page, "Discard").click();
      await box(page, "Plan").fill("2");
      await box(page, "Weekly digest").click();
      await host.check(`${place} proposal`);
      await named(page, "Propose").click();
      await expect(named(page, "Withdraw")).toHaveCount(2);
      await host.check(`${place} waiting`);
    });

  test("nor have sign-in, the account, the history and the error pages", async ({
    mount,
    page,
  }) => {
    const host = await start({ mount, page }, { ownAccounts: true });
    const email = "member@example.com";
    const { id } = (
      await host.send("POST", "/accounts", { email, role: "member", password: PASSWORD })
    ).body;
    await host.send("PUT", "/registries/user/groups/1", {});
    expect(
      (await host.send("PUT", `/registries/user/owner?owner=${id}`, { group: "1" })).status,
    ).toBe(200);
    const visit = async (path) => {
      await page.goto(host.url + path);
      await expect(page.getByRole("heading", { level: 1 })).toBeVisible();
    };

    await visit("/sign-in?failure=taken");
    await box(page, "Email").fill(email);
    await box(page, "Password").fill("wrong password");
    await named(page, "Sign in").click();
    await expect(page.getByRole("alert")).toHaveCount(2);
    await host.check("sign-in");
    await box(page, "Password").fill(PASSWORD);
    await named(page, "Sign in").click();

    await box(page, "Page size").fill("50");
    await named(page, "Menu").click();
    await page.getByRole("link", { name: pseudo("History") }).click();
    await expect(named(page, "Keep editing")).toBeVisible();
    await host.check("leaving");
    await named(page, "Keep editing").click();
    await page.keyboard.press("Escape");
    await named(page, "Save").click();
    await expect(named(page, "Save")).toBeHidden();

    await visit("/history");
    await named(page, "Revert").first().click();
    await expect(named(page, "Apply 1 change")).toBeVisible();
    await host.check("reverting");
    await named(page, "Apply 1 change").click();
    await expect(page.getByText(pseudo("Reset"), { exact: true })).toBeVisible();
    await host.check("history");

    await visit("/account");
    await box(page, "Current password").fill(PASSWORD);
    await box(page, "New password").fill("short");
    await named(page, "Change password").click();
    await expect(box(page, "New password")).toHaveAttribute("aria-invalid", "true");
    await host.check("account");
    for (const path of ["/tokens", "/nowhere", "/link-ended", "/link-refused"]) {
      await visit(path);
      await host.check(path);
    }
  });
});
