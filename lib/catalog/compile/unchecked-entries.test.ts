import { beforeEach, expect, test, vi } from "vitest";
import { definitions, openProject } from "../../../test/project.ts";

beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

const ENTRIES = `
  site.section("limits").entry("low", { schema: z.int(), default: 1 });
  site.entry("iban", { schema: { type: "string", format: "iban" }, default: "NL" });
  site.entry("other", { schema: z.int(), default: 1 });`;
const RULE = 'site.section("limits", { validate: ({ low }) => low < 5 });';

async function statusesWith(second, first = "") {
  const { admin } = await openProject({
    "lib/definitions/a.ts": definitions(ENTRIES + first),
    "lib/definitions/b.ts": definitions(second),
  });
  const changes = [
    ["limits.low", 2],
    ["iban", "DE"],
    ["other", 2],
  ];
  return Promise.all(changes.map(async (change) => (await admin.set("global", ...change)).status));
}

test.each([
  ["throws after its rule", `${RULE} throw 1`],
  ["throws before its rule", `if (Date.now()) throw 1; ${RULE}`],
  [
    "throws before a rule with types",
    'if (Date.now()) throw 1; site.section<{ a?: () => void }>("limits", { validate: () => true });',
  ],
  ["can't be compiled", `${RULE} const = ;`],
  ["computes the section's name", 'site.section("lim" + "its", { validate: () => true }); throw 1'],
  [
    "has a broken entry that the rule would see",
    `${RULE} site.section("limits").entry("high", { schema: z.int(), default: "x" });`,
  ],
])("if a file %s, the section's entries can't be saved", async (_, source) => {
  expect(await statusesWith(source)).toEqual([503, 200, 200]);
});

test("a rule refuses if it reads an entry of a file that failed, and works if it does not", async () => {
  const failing = 'site.section("limits").entry("high", { schema: z.int(), default: 9 }); throw 1';
  const readsHigh = 'site.section("limits", { validate: ({ low, high }) => !(low > high) });';
  expect(await statusesWith(failing, readsHigh)).toEqual([503, 200, 200]);
  expect(await statusesWith(failing, RULE)).toEqual([200, 200, 200]);
});

test("an entry can't be saved while the file with its string format fails", async () => {
  const source =
    'import { schemaFormats } from "dialboard"; schemaFormats.register("iban", () => true);';
  expect(await statusesWith(`${source} throw 1`)).toEqual([200, 503, 200]);
  expect(await statusesWith(source)).toEqual([200, 200, 200]);
});
