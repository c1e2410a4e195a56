// What people type, paste and read with other keyboards, scripts and browsers.
import { expect } from "@playwright/test";
import { audit } from "./support/audit.ts";
import { button, entry, field, open, save, test } from "./support/board.ts";

const PEM = "-----BEGIN KEY-----\nAAAA\n-----END KEY-----\n";
const reviewOf = (page) => page.getByRole("region", { name: "Review" });

async function paste(page, box, text) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((given) => navigator.clipboard.writeText(given), text);
  await box.press("ControlOrMeta+v");
}

test("pasted lines are kept in every text box, and a secret is not spellchecked", async ({
  page,
  board,
}) => {
  await open(page, "/registries/forms/account");
  await button(page, "Set a value").click();
  await paste(page, field(page, "Pem"), PEM);
  await expect(field(page, "Pem")).toHaveValue(PEM);
  await expect(field(page, "Pem")).toHaveAttribute("spellcheck", "false");
  const sent = page.waitForRequest((request) => request.method() === "PATCH");
  await save(page);
  expect((await sent).postDataJSON().changes[0].value.pem).toBe(PEM);

  await open(page, "/registries/forms/ratio");
  await field(page, "Ratio").selectText();
  await paste(page, field(page, "Ratio"), "100\n200");
  await expect(field(page, "Ratio")).toHaveAttribute("aria-invalid", "true");
  await button(page, "Discard").click();

  await open(page, "/registries/forms/greeting");
  await field(page, "Greeting").press("Home");
  await paste(page, field(page, "Greeting"), "a\nb");
  await page.keyboard.type(" ");
  await save(page);
  expect(await board.value("forms", "greeting")).toBe("a\nb Hi");
});

test("a diff shows a change of indentation or of a look-alike, far into a text", async ({
  page,
  board,
}) => {
  const text = await board.value("forms", "script");
  await open(page, "/registries/forms/script");
  await field(page, "Script").fill(
    text.replace("  pay", "\tpay").replace("example", "ex\u0430mple"),
  );
  await button(page, "Review").click();
  await expect(reviewOf(page).locator("del")).toHaveText(["··", "example"]);
  await expect(reviewOf(page).locator("ins")).toHaveText(["→", "ex\u0430=U+0430mple"]);
  await audit(page, "a diff");
  await reviewOf(page)
    .getByRole("button", { name: /4,\d+ characters/ })
    .first()
    .click();
  await expect(reviewOf(page)).toContainText("# A line that stays. ".repeat(200));
});

/** As Chrome does it: each text node gives way to a <font> element. */
function translate(page) {
  return page.evaluate(() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const nodes = [];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    for (const node of nodes) {
      if (!node.data.trim() || node.parentElement.closest("script, font, textarea")) continue;
      const font = document.createElement("font");
      font.textContent = node.data.replace("hours", "Stunden");
      node.replaceWith(font);
    }
  });
}

test("a translated page saves the chosen unit, and its text stays current", async ({
  page,
  board,
}) => {
  await open(page, "/registries/forms?q=wait");
  // React draws a part anew, and reports that, if it is translated before it is hydrated.
  await page.waitForFunction(() =>
    [...document.querySelectorAll("a, button")].every((each) => Object.keys(each).length > 0),
  );
  await translate(page);
  await entry(page, "wait").getByLabel("Unit").selectOption({ label: "Stunden" });
  await translate(page);
  await button(page, "Review").click();
  await expect(reviewOf(page)).toContainText("30 hours");
  await translate(page);
  await page.getByRole("searchbox").fill("greeting");
  await field(page, "Greeting").fill("Hallo");
  await expect(page.getByText("2 unsaved changes")).toBeVisible();
  await translate(page);
  await button(page, "Review").click();
  await save(page);
  expect(await board.value("forms", "wait")).toBe("PT30H");
});

test.describe("in Berlin", () => {
  test.use({ timezoneId: "Europe/Berlin" });

  for (const hour of ["00", "01"]) {
    test(`a time in the repeated hour stays at ${hour} UTC, and a skipped time is refused`, async ({
      page,
      board,
    }) => {
      await board.set("forms", "moment", { at: `2025-10-26T${hour}:30:00Z`, n: 1 });
      await open(page, "/registries/forms/moment");
      await field(page, "At").fill("2025-03-30T02:30");
      await expect(field(page, "At")).toHaveAttribute("aria-invalid", "true");
      for (const time of ["00:31", "02:31"]) await field(page, "At").fill(`2025-10-26T${time}`);
      await save(page);
      expect((await board.value("forms", "moment")).at).toBe(`2025-10-26T${hour}:31:00Z`);
    });
  }
});

test("Hebrew runs from the right, Ctrl-S works on a Russian layout, and composing picks nothing", async ({
  page,
  board,
}) => {
  await open(page, "/registries/forms/greeting");
  await field(page, "Greeting").fill("שלום!");
  await expect(field(page, "Greeting")).toHaveCSS("direction", "rtl");
  await field(page, "Greeting").dispatchEvent("keydown", { key: "ы", code: "KeyS", ctrlKey: true });
  await expect.poll(() => board.value("forms", "greeting")).toBe("שלום!");

  await page.keyboard.press("ControlOrMeta+k");
  const search = page.getByRole("dialog").getByRole("combobox");
  await search.fill("ratio");
  await expect(page.getByRole("dialog").getByRole("option").first()).toBeVisible();
  const isTaken = (keyCode) =>
    search.evaluate(
      (box, code) =>
        !box.dispatchEvent(
          new KeyboardEvent("keydown", {
            key: "Enter",
            keyCode: code,
            bubbles: true,
            cancelable: true,
          }),
        ),
      keyCode,
    );
  expect([await isTaken(229), await isTaken(13)]).toEqual([false, true]);
});

test("a new order of keys is shown in the review, and saved", async ({ page, board }) => {
  await open(page, "/registries/forms/order");
  await button(page, "Edit as JSON").click();
  await page.locator(".cm-content").fill('{ "b": 2, "a": 1 }');
  await button(page, "Review").click();
  await expect(reviewOf(page)).toContainText('The order of the keysBefore"a", "b"After"b", "a"');
  await save(page);
  expect(Object.keys(await board.value("forms", "order"))).toEqual(["b", "a"]);
});

test("the review says what only the server can find wrong, and stores nothing", async ({
  page,
  board,
}) => {
  await open(page, "/registries/forms/range");
  await field(page, "Low").fill("۱۲۳");
  await button(page, "Review").click();
  await expect(reviewOf(page)).toContainText(
    /Needs fixing.*Must not be below the low end.*After123/,
  );
  await field(page, "High").fill("200");
  await expect(reviewOf(page)).not.toContainText("Needs fixing");
  expect((await board.read("forms", "range")).source).toBe("default");
});

test("owners that differ in a space can be told apart", async ({ page, board }) => {
  for (const owner of ["red", "red "]) await board.set("user", "interface.theme", "dark", owner);
  await open(page, "/registries/user");
  await page.getByRole("button", { name: "Values for" }).click();
  await page.getByRole("dialog").getByRole("combobox").fill("red");
  await expect(page.getByRole("dialog").getByRole("option")).toHaveText(["red", '"red·"']);
});

test("a lock dialog conflicts if somebody else has locked the entry meanwhile", async ({
  page,
  board,
}) => {
  await open(page, "/registries/user/interface.theme");
  await page.getByRole("button", { name: /^Lock/ }).click();
  await board.call("PATCH", "/registries/user/values", {
    changes: [{ key: "interface.theme", locked: true }],
  });
  await expect(entry(page, "interface.theme")).toContainText("Locked");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toContainText("just changed elsewhere");
  expect((await board.read("user", "interface.theme")).locked).toBe(true);
});
