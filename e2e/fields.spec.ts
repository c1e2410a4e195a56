import { expect } from "@playwright/test";
import { button, entry, field, open, save, test } from "./support/board.ts";

const PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);

test("each simple field type saves what was entered", async ({ page, board }) => {
  await open(page, "/registries/global");
  await field(page, "Footer").fill(" Two\nlines ");
  await page.getByRole("radio", { name: "Grid" }).check();
  await page.getByRole("checkbox", { name: "Wed" }).check();
  await field(page, "Monthly price").fill("7.10");
  await field(page, "Terms last changed").fill("2027-02-28");
  await field(page, "Time to send").fill("18:45");
  await field(page, "Confirmation link lasts").fill("1.5");
  await field(page, "Unit").selectOption("days");
  await page.getByLabel("Pick a colour").fill("#112233");
  await field(page, "Public address").fill("https://quay.example/ä");
  await entry(page, "mail.sender").getByLabel("Address").fill("q@example.com");
  await page.getByRole("slider").press("ArrowRight");
  await button(page, "Save").click();
  await button(page, "Confirm").click();
  await expect(page.getByText("Saved 11 changes.")).toBeVisible();

  const { values } = await board.call("GET", "/registries/global/values");
  const changed = Object.entries(values).filter(([, { source }]) => source === "shared");
  expect(Object.fromEntries(changed.map(([key, { value }]) => [key, value]))).toEqual({
    "mail.footer": " Two\nlines ",
    "theme.layout": "grid",
    "mail.newsletter.days": ["tue", "wed", "fri"],
    "signup.monthly_price": "7.10",
    "signup.terms_date": "2027-02-28",
    "mail.newsletter.time": "18:45",
    "signup.confirmation_lifetime": "PT36H",
    "theme.accent": "#112233",
    "general.url": "https://quay.example/ä",
    "mail.sender": { name: "The Harbour Review", address: "q@example.com" },
    "theme.typography": { body: { family: "serif", size: 19, line_height: 1.55 } },
  });
});

test("a list is added to, reordered and cut down by keyboard", async ({ page, board }) => {
  await open(page, "/registries/global/general.navigation");
  await button(page, "Add item").press("Enter");
  await page.keyboard.type("Tides");
  await page.keyboard.press("Tab");
  await page.keyboard.type("/tides");
  await button(page, "Move Link 3 up").press("Enter");
  await page.keyboard.press("Enter");
  await expect(button(page, "Move Link 1 up")).toBeFocused();
  await button(page, "Remove Link 2").press("Enter");
  await expect(button(page, "Add item")).toBeFocused();
  await save(page);
  expect(await board.value("global", "general.navigation")).toEqual([
    { label: "Tides", path: "/tides" },
    { label: "About", path: "/about" },
  ]);
});

test("a lookup shows its label, and searches the server by keyboard", async ({ page, board }) => {
  await open(page, "/registries/global/general.lead_article");
  await button(page, "Lead article: The last ferry to the islands").press("Enter");
  await page.keyboard.type("pier");
  await page.keyboard.press("Enter");
  await expect(button(page, "Lead article: Rebuilding the north pier")).toBeFocused();
  await save(page);
  expect(await board.value("global", "general.lead_article")).toBe("1012");
});

test.describe("a member", () => {
  test.use({ role: "member" });

  test("looks up several records", async ({ page, board }) => {
    await open(page, "/preferences");
    for (const name of ["Food", "Books"]) {
      await button(page, "Add to Topics I follow").click();
      await page.getByRole("option", { name }).click();
    }
    await button(page, "Remove City").click();
    await save(page);
    expect(await board.value("user", "notifications.topics", board.ids.member)).toEqual([
      "food",
      "books",
    ]);
  });
});

test("an image is uploaded, shown and removed, and other files are refused", async ({
  page,
  board,
}) => {
  await open(page, "/registries/global/theme.logo");
  async function upload(name, buffer) {
    const chooser = page.waitForEvent("filechooser");
    await button(page, "Upload Logo").click();
    await (await chooser).setFiles({ name, mimeType: "image/png", buffer });
  }
  await upload("page.png", Buffer.from("<script>alert(1)</script>"));
  await expect(
    page.getByText("page.png was not uploaded. Must be a file of type PNG"),
  ).toBeVisible();
  await upload("huge.png", Buffer.concat([PIXEL, Buffer.alloc(1 << 20)]));
  await expect(page.getByText("huge.png was not uploaded. Must be at most 1 MiB")).toBeVisible();
  await upload("logo ä.png", PIXEL);
  await save(page);
  expect(await board.value("global", "theme.logo")).toMatchObject({
    name: "logo ä.png",
    size: PIXEL.length,
  });

  await open(page, "/registries/global/theme.logo");
  await expect(entry(page, "theme.logo").locator("img")).toHaveJSProperty("naturalWidth", 1);
  await button(page, "Remove logo ä.png").click();
  await save(page);
  expect(await board.value("global", "theme.logo")).toBe(null);
});
