import { expect } from "@playwright/test";
import { button, entry, field, open, save, test } from "./support/board.ts";

const edit = (page, key) => open(page, `/registries/forms/${key}`);
const box = (page) => page.locator("[data-entry]").getByRole("textbox");

/** Saves, and returns what is then stored. */
async function saved(page, board) {
  await save(page);
  return board.value(...new URL(page.url()).pathname.split("/").slice(2));
}

test("an optional field's default is not put in, unless the field is added", async ({
  page,
  board,
}) => {
  await edit(page, "optional");
  await expect(button(page, "Save")).toBeHidden();
  await field(page, "A").fill("2");
  expect(await saved(page, board)).toEqual({ a: 2 });
  await button(page, "Add B").click();
  await expect(field(page, "B")).toBeFocused();
  expect(await saved(page, board)).toEqual({ a: 2, b: "injected" });
  await button(page, "Remove B").click();
  await expect(button(page, "Add B")).toBeFocused();
  expect(await saved(page, board)).toEqual({ a: 2 });
});

test("a cleared text is saved as empty, not as its default", async ({ page, board }) => {
  await edit(page, "greeting");
  await box(page).clear();
  expect(await saved(page, board)).toBe("");
  await edit(page, "greeting");
  await expect(box(page)).toHaveValue("");
});

test("a null stays null beside an edit", async ({ page, board }) => {
  await edit(page, "proxy");
  await field(page, "N").fill("2");
  expect(await saved(page, board)).toEqual({ proxy: null, n: 2 });
});

test("a nullable string is one box, and keeps empty, none and reset apart", async ({
  page,
  board,
}) => {
  await edit(page, "nullable");
  await expect(box(page)).toHaveCount(1);
  await box(page).clear();
  expect(await saved(page, board)).toBe("");
  await page.getByRole("checkbox", { name: "None" }).check();
  expect(await saved(page, board)).toBe(null);
  await box(page).pressSequentially("typed");
  expect(await saved(page, board)).toBe("typed");
  await button(page, "Reset").click();
  await save(page);
  expect(await board.read("forms", "nullable")).toMatchObject({ value: "Hi", source: "default" });
});

test("in an English browser 1.05 is 1.05, and 2,5 is refused visibly", async ({ page, board }) => {
  await edit(page, "ratio");
  await box(page).clear();
  await box(page).pressSequentially("1.05");
  expect(await saved(page, board)).toBe(1.05);
  await box(page).clear();
  await box(page).pressSequentially("2,5");
  await button(page, "Save").click();
  await expect(box(page)).toHaveAccessibleDescription("Must be a number, such as 12 or 2.5");
  expect(await board.value("forms", "ratio")).toBe(1.05);
});

test.describe("in Berlin", () => {
  test.use({ locale: "de-DE", timezoneId: "Europe/Berlin" });

  test("2,5 is 2.5", async ({ page, board }) => {
    await edit(page, "ratio");
    await expect(box(page)).toHaveValue("1,5");
    await box(page).clear();
    await box(page).pressSequentially("2,5");
    expect(await saved(page, board)).toBe(2.5);
  });

  test("09:00 in July is 07:00 UTC, and an untouched time keeps its offset", async ({
    page,
    board,
  }) => {
    await edit(page, "moment");
    await expect(field(page, "At")).toHaveValue("2025-01-01T18:00");
    await field(page, "N").fill("2");
    expect((await saved(page, board)).at).toBe("2025-01-01T12:00:00.250-05:00");
    await field(page, "At").fill("2025-03-30T02:30");
    await expect(page.getByText("This time does not exist here")).toBeVisible();
    await field(page, "At").fill("2025-07-01T09:00");
    await expect(page.getByText("Europe/Berlin (UTC+02:00)")).toBeVisible();
    expect((await saved(page, board)).at).toBe("2025-07-01T07:00:00Z");
  });
});

test("switching a union saves only the new branch, and switching back restores what was typed", async ({
  page,
  board,
}) => {
  await open(page, "/registries/global/mail.transport");
  const kind = page.getByLabel("Kind of Transport");
  await field(page, "Host").fill("typed.example");
  await kind.selectOption("Files on disk");
  await field(page, "Folder").fill("/var/mail");
  await kind.selectOption("SMTP server");
  await expect(field(page, "Host")).toHaveValue("typed.example");
  await kind.selectOption("Files on disk");
  expect(await saved(page, board)).toEqual({ kind: "file", folder: "/var/mail" });
});

test("a value of several types switches between them", async ({ page, board }) => {
  await edit(page, "mixed");
  await page.getByLabel("Kind of Mixed").selectOption("List");
  await button(page, "Add item").click();
  await page.keyboard.type("5");
  expect(await saved(page, board)).toEqual(["5"]);
  await page.getByLabel("Kind of Mixed").selectOption("Whole number");
  await box(page).fill("5");
  expect(await saved(page, board)).toBe(5);
});

test("a map's dotted key stays one key, and deleting its only key leaves it empty", async ({
  page,
  board,
}) => {
  await edit(page, "weights");
  await field(page, "a.com").fill("2");
  expect(await saved(page, board)).toEqual({ "a.com": 2 });
  await button(page, "Remove a.com").click();
  expect(await saved(page, board)).toEqual({});
});

test("naming a map's key never overwrites another", async ({ page, board }) => {
  await edit(page, "weights");
  await button(page, "Add entry").click();
  await page.keyboard.type("a.com");
  await button(page, "Save").click();
  await expect(page.getByText("This name is already in use")).toBeVisible();
  await expect(field(page, "Name")).toBeFocused();
  await field(page, "Name").press("End");
  await page.keyboard.type(".au");
  await button(page, "Rename a.com").click();
  await field(page, "Name").first().fill("b.com");
  expect(Object.entries(await saved(page, board))).toEqual([
    ["b.com", 1],
    ["a.com.au", 0],
  ]);
});

test("a new key gets the control of the pattern that it matches", async ({ page, board }) => {
  await edit(page, "patterns");
  await button(page, "Add entry").click();
  await page.keyboard.type("n_size");
  await field(page, "n_size").fill("3");
  expect(await saved(page, board)).toEqual({ n_size: 3 });
});

test("a tuple saves, and shows an error on the part that is wrong", async ({ page, board }) => {
  await edit(page, "pair");
  await box(page).first().fill("a");
  await box(page).last().fill("1");
  expect(await saved(page, board)).toEqual(["a", 1]);
  await box(page).last().fill("b");
  await button(page, "Save").click();
  await expect(box(page).last()).toBeFocused();
  await expect(box(page).last()).toHaveAccessibleDescription(/Must be a number/);
  await expect(box(page).first()).toHaveAttribute("aria-invalid", "false");
});

test("z.date() is a problem that names its file and a field type, beside entries that work", async ({
  page,
}) => {
  await open(page, "/registries/forms");
  await expect(page.getByRole("listitem").filter({ hasText: "z.date()" })).toContainText(
    /forms\.ts.*Use field\.dateTime\(\)/,
  );
  await expect(entry(page, "greeting").getByRole("textbox")).toHaveValue("Hi");
});

test("odd text and unknown keys come through an edit as they were", async ({ page, board }) => {
  const original = '{"lines":"a\\r\\nb\\nc ","__proto__":{"x":[null]},"":" ","n":1}';
  await board.set("forms", "awkward", JSON.parse(original));
  await edit(page, "awkward");
  await field(page, "N").fill("2");
  await field(page, "Lines").press("ControlOrMeta+End");
  await page.keyboard.type("d");
  expect(JSON.stringify(await saved(page, board))).toBe(
    original.replace(":1}", ":2}").replace("c ", "c d"),
  );
});

test("only the part that allows anything gets a JSON editor, which refuses broken JSON", async ({
  page,
  board,
}) => {
  await edit(page, "partly");
  await expect(field(page, "Name")).toHaveValue("a");
  const json = page.locator("[data-json-editor]").getByRole("textbox");
  await json.fill('{"deep": [1,');
  await button(page, "Save").click();
  await expect(json).toBeFocused();
  await expect(json).toHaveAccessibleDescription(/Must be valid JSON/);
  await json.fill("[true]");
  expect(await saved(page, board)).toEqual({ name: "a", extra: [true] });
});

test("an entry switches to JSON and back with its edits, and shows issues there", async ({
  page,
  board,
}) => {
  await edit(page, "range");
  await button(page, "Edit as JSON").click();
  await expect(box(page)).toContainText('"low": 1');
  await expect(button(page, "Save")).toBeHidden();
  await box(page).fill('{"low": "x", "high": 2}');
  await expect(page.getByText("low: Must be a whole number")).toBeVisible();
  await box(page).fill('{"low": 5');
  await button(page, "Edit as form").click();
  await expect(box(page)).toHaveAccessibleDescription(/Must be valid JSON/);
  await box(page).fill('{"low": 5, "high": 9}');
  await button(page, "Edit as form").click();
  await field(page, "High").fill("4");
  await button(page, "Save").click();
  await expect(field(page, "High")).toHaveAccessibleDescription("Must not be below the low end");
  await field(page, "High").fill("6");
  expect(await saved(page, board)).toEqual({ low: 5, high: 6 });
});

test("a recursive schema grows on demand", async ({ page, board }) => {
  await edit(page, "tree");
  await button(page, "Add Children").click();
  await button(page, "Add item").click();
  await page.keyboard.type("leaf");
  expect(await saved(page, board)).toEqual({ name: "root", children: [{ name: "leaf" }] });
});

test("a condition offers its fields once it holds", async ({ page, board }) => {
  await edit(page, "conditional");
  await expect(entry(page, "conditional").getByText("Level")).toBeHidden();
  await field(page, "Mode").selectOption("on");
  await button(page, "Add Level (required)").click();
  await field(page, "Level").fill("3");
  expect(await saved(page, board)).toEqual({ mode: "on", level: 3 });
});

test("a large value opens collapsed, and opens again where an error is", async ({
  page,
  board,
}) => {
  await edit(page, "large");
  await expect(page.locator("[data-entry] [aria-expanded=false]")).toHaveCount(20);
  await expect(box(page)).toHaveCount(0);
  await button(page, "Show 100 more of 280").click();
  await button(page, "Item 100").click();
  await field(page, "Size").fill("5000");
  await expect(field(page, "Size")).toHaveAttribute("aria-invalid", "true");
  await button(page, "Item 100").click();
  await button(page, "Save").click();
  await expect(field(page, "Size")).toBeFocused();
  await field(page, "Size").fill("7");
  const rows = Array.from({ length: 300 }, (_, n) => ({
    name: `row ${n}`,
    size: n === 99 ? 7 : n,
  }));
  expect(await saved(page, board)).toEqual(rows);
});

test("a control stays under the fingers when its value would suit another", async ({
  page,
  board,
}) => {
  await edit(page, "two_lines");
  await box(page).press("ControlOrMeta+End");
  for (const _ of "\ny") await page.keyboard.press("Backspace");
  await page.keyboard.type("abc");
  expect(await saved(page, board)).toBe("xabc");
});

test("a field type and a constant in one union can each be chosen", async ({ page, board }) => {
  await edit(page, "timeout");
  await page.getByLabel("Kind of Timeout").selectOption("Duration");
  await box(page).fill("90");
  expect(await saved(page, board)).toBe("PT90S");
  await page.getByLabel("Kind of Timeout").selectOption("never");
  expect(await saved(page, board)).toBe("never");
});

test("the browser's hints leave alone what zod accepts", async ({ page }) => {
  await edit(page, "loose");
  await field(page, "Code").fill("ABCD");
  await field(page, "Item 1").fill("b");
  await field(page, "N").fill("6");
  await expect(page.locator("[data-entry] [role=alert]")).toHaveText(["Must be at most 5"]);
});
