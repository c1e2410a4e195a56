import { isDeepStrictEqual } from "node:util";

/** @typedef {import("@playwright/test").Locator} Locator */
/** @typedef {{ path: string[], after: unknown }} Difference */

/**
 * Ways to edit, best first. Each returns a test of the one difference that it should make.
 * @type {[selector: string, edit: (control: Locator) => Promise<(after: unknown) => boolean>][]}
 */
const EDITS = [
  [
    "input[type=text].tabular-nums:enabled",
    async (control) => {
      const number = Number(await control.inputValue()) + 1;
      await control.fill(String(number));
      return (after) => after === number;
    },
  ],
  [
    "input[role=switch]:enabled",
    async (control) => {
      const on = !(await control.isChecked());
      await control.setChecked(on);
      return (after) => after === on;
    },
  ],
  [
    "input[type=text]:not(.tabular-nums):enabled",
    async (control) => {
      const text = `${await control.inputValue()}1`;
      await control.fill(text);
      return (after) => after === text;
    },
  ],
  [
    "select:enabled:not([aria-label^='Kind of']):has(option + option)",
    async (control) => {
      const other = await control.locator("option:not(:checked)").first().getAttribute("value");
      await control.selectOption({ value: other ?? "" });
      return (after) => after === other || JSON.stringify(after) === other;
    },
  ],
  [
    "button[data-add]:enabled",
    (control) => control.click().then(() => (after) => after !== undefined),
  ],
  [
    "button[title^='Remove ']",
    (control) => control.click().then(() => (after) => after === undefined),
  ],
];

/**
 * Written apart from the product's own diff, which is among the things being checked.
 * @param {unknown} before
 * @param {unknown} after
 * @param {string[]} path
 * @returns {Difference[]}
 */
function differences(before, after, path = []) {
  if (isDeepStrictEqual(before, after)) return [];
  const comparable = before && after && typeof before === "object" && typeof after === "object";
  if (!comparable || Array.isArray(before) !== Array.isArray(after)) return [{ path, after }];
  const was = new Map(Object.entries(before));
  const is = new Map(Object.entries(after));
  const keys = new Set([...was.keys(), ...is.keys()]);
  return [...keys].flatMap((key) => differences(was.get(key), is.get(key), [...path, key]));
}

const TRIES_PER_KIND = 6;

/**
 * Edits one field after another until the server accepts an edit, and says what went wrong, if
 * anything did. Refused edits count too: what they send must differ in that one field alone.
 * @param {import("@playwright/test").Page} page
 * @param {unknown} original
 * @param {() => Promise<unknown>} readStored
 */
export async function editOneField(page, original, readStored) {
  const form = page.locator("[data-entry] [data-form]");
  const button = (name = "") => page.getByRole("button", { name, exact: true });

  for (const [selector, edit] of EDITS) {
    for (let index = 0; index < TRIES_PER_KIND; index++) {
      const control = form.locator(selector).nth(selector.includes("Remove") ? -1 : index);
      for (
        const closed = form.locator("[aria-expanded=false]");
        (await control.count()) === 0 && (await closed.count()) > 0;
      ) {
        await closed.first().click();
      }
      if ((await control.count()) === 0) break;
      const isExpected = await edit(control);
      for (const name of await form.locator("input[data-name]").all()) await name.fill("added");

      const replied = page.waitForResponse((reply) => reply.request().method() === "PATCH");
      const [reply] = await Promise.all([replied, button("Save").click()]);
      const sent = JSON.parse(reply.request().postData() ?? "").changes[0].value;
      const found = differences(original, sent);
      if (found.length !== 1 || !isExpected(found[0]?.after)) {
        return `an edit changed ${JSON.stringify(found).slice(0, 200)}`;
      }
      if (reply.ok())
        return !isDeepStrictEqual(await readStored(), sent) && "the edit was not stored as sent";
      await button("Discard").click();
    }
  }
  return "no one-field edit was accepted";
}
