import { expect, test } from "vitest";
import { en } from "./catalogues/en.ts";
import { CATALOGUES } from "./load-catalogue.ts";
import { parseCatalogue, valueNames } from "./parse-message.ts";
import { createTranslator } from "./translator.ts";

const translatorFor = async (name, ...wanted) =>
  createTranslator({ name, wanted, messages: parseCatalogue((await CATALOGUES[name]()).messages) });

/** The values that are English text themselves, which other languages leave out. */
const ONLY_IN_ENGLISH = {
  "account.about": "role",
  "issue.unknown_pick": "registry",
  "issue.broken_json": "reason",
};

test.each(["de", "fr", "es", "ja", "ar"])(
  "%s has every message, with the same values",
  async (name) => {
    const { messages } = await CATALOGUES[name]();
    expect(Object.keys(messages)).toEqual(Object.keys(en));
    for (const [id, text] of Object.entries(en)) {
      const expected = valueNames(text).filter((value) => value !== ONLY_IN_ENGLISH[id]);
      expect(valueNames(messages[id]), id).toEqual(expected);
    }
  },
);

test("plurals and numbers follow the language and its region", async () => {
  const arabic = await translatorFor("ar");
  const forms = [1, 2, 3, 11].map((count) =>
    arabic("save.unsaved", { count }).replace(/\p{Nd}/gu, ""),
  );
  expect(new Set(forms).size).toBe(4);
  expect((await translatorFor("de"))("list.moreBelow", { count: 1200 })).toContain("1.200");
  expect((await translatorFor("de")).decimal("0.1000000000000000001")).toBe(
    "0,1000000000000000001",
  );
  expect((await translatorFor("de", "de-CH")).decimal(2.5)).toBe("2.5");
});

test("a value stays text, and keeps its own direction", async () => {
  const name = "<b>{count}</b> 'x'";
  expect((await translatorFor("en"))("field.remove", { name })).toBe(`Remove ${name}`);
  expect((await translatorFor("ar"))("field.remove", { name })).toContain(`\u2068${name}\u2069`);
});

test("a host's message that names an unknown value falls back to English", () => {
  const t = createTranslator({
    name: "nl",
    wanted: [],
    messages: parseCatalogue({ save: "{wat} opslaan" }),
  });
  expect(t("save")).toBe("Save");
});
