import { expect, test } from "vitest";
import { catalog, DialboardError, defineRegistry, defineSettings } from "../../index.ts";

let made = 0;
const create = (options = {}) => defineRegistry(`r${made++}`, options);

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

test("functions, classes, objects and constants are kept in order, falsy ones too", () => {
  const registry = create();
  class Csv {}
  const plugin = { name: "plugin" };
  expect(registry.register(Csv)).toBe(Csv);
  registry.register(plugin, { title: "A plugin" });
  registry.register("2", 0);
  registry.register("1", null);
  registry.register("__proto__", "text");
  expect([...registry]).toEqual([
    ["Csv", Csv],
    ["plugin", plugin],
    ["2", 0],
    ["1", null],
    ["__proto__", "text"],
  ]);
  expect([registry.size, registry.has("1"), registry.has("constructor")]).toEqual([5, true, false]);
  expect(catalog.get(registry.name)).toBe(registry);
  expect(registry.describe("plugin")).toMatchObject({ title: "A plugin", aliases: [] });
});

test.each([
  [(r) => r.register(() => {}), "it has no name"],
  [(r) => r.register("", 1), "not empty"],
  [(r) => r.register(["a", 5], 1), "must be text"],
  [(r) => r.register("a", undefined), '"a" is undefined'],
  [(r) => r.register("a", 1, { titel: "A" }), "titel: Not allowed here"],
  [(r) => r.register("a", -1), '"a": Must not be negative'],
])("an invalid registration throws, and registers nothing: %#", (register, words) => {
  const registry = create({ validate: (n) => !(n < 0) || "Must not be negative" });
  expect(() => register(registry)).toThrow(words);
  expect(registry.size).toBe(0);
});

test("an unknown key is a typed error with the nearest keys", () => {
  const registry = create();
  for (const key of ["markdown", "csv", "html"]) registry.register(key, 1);
  const error = thrownBy(() => registry.get("MarkDwon"));
  expect(error).toBeInstanceOf(DialboardError);
  expect(error).toMatchObject({
    code: "not_found",
    suggestions: ["markdown"],
    message: expect.stringContaining('Did you mean "markdown"?'),
  });
  expect(thrownBy(() => registry.get("spreadsheet")).suggestions).toEqual([]);
  expect(() => registry.run("csv")).toThrow("is not a function");
});

test("a duplicate alias fails the whole registration", () => {
  const registry = create();
  registry.register(["jpeg", "jpg"], 1);
  expect(() => registry.register(["photo", "jpg"], 2)).toThrow(
    /"jpg".*define-registry.test.ts:\d+ and again in/,
  );
  expect(registry.has("photo")).toBe(false);
});

test("replacing keeps an entry's position and keys, and unregistering removes all its keys", () => {
  const registry = create();
  registry.register(["jpeg", "jpg"], 1);
  registry.register("png", 2);
  registry.register(["jpg", "jfif"], 3, { replace: true });
  expect([registry.entries(), registry.get("jfif")]).toEqual([
    [
      ["jpeg", 3],
      ["png", 2],
    ],
    3,
  ]);
  expect(() => registry.register(["jpg", "png"], 4, { replace: true })).toThrow('"png"');
  expect([registry.unregister("jpg"), registry.unregister("jpg"), registry.has("jpeg")]).toEqual([
    true,
    false,
    false,
  ]);
  registry.clear();
  expect(registry.values()).toEqual([]);
});

test("overrides are undone even after a failure, and in any order", async () => {
  const registry = create();
  registry.register(["a", "alias"], "real");
  await expect(
    registry.override("alias", "fake", async () => {
      await Promise.resolve();
      throw new Error(registry.get("a"));
    }),
  ).rejects.toThrow("fake");
  expect(() => registry.override("a", "fake", () => registry.get("nope"))).toThrow("nope");
  expect(registry.get("a")).toBe("real");

  const undos = [
    registry.override("a", "first"),
    registry.override("a", "second"),
    registry.override("new", "only"),
  ];
  undos[0]();
  expect(registry.entries()).toEqual([
    ["a", "second"],
    ["new", "only"],
  ]);
  for (const undo of undos) undo[Symbol.dispose]();
  expect(registry.entries()).toEqual([["a", "real"]]);
});

test("settings are found by section, by key, and by a bare name that is unique", () => {
  const registry = defineSettings("lookups");
  const options = { schema: true, default: 1 };
  const formatting = registry.section("formatting", { title: "Formats" });
  const style = formatting.section("dates").entry("style", options);
  const clock = formatting.section("dates").entry("clock", options);
  const other = formatting.section("numbers").entry("style", options);

  expect(registry.sections()).toMatchObject([{ key: "formatting", title: "Formats" }]);
  expect(formatting.sections().map(({ key }) => key)).toEqual([
    "formatting.dates",
    "formatting.numbers",
  ]);
  expect(formatting.entries()).toEqual([style, clock, other]);
  expect(registry.entries("formatting.dates")).toEqual([style, clock]);
  expect([registry.get("clock"), formatting.get("dates.style"), registry.find("style")]).toEqual([
    clock,
    style,
    undefined,
  ]);
  expect(thrownBy(() => registry.get("style"))).toMatchObject({
    code: "ambiguous",
    suggestions: [style.key, other.key],
  });
  expect(() => registry.entries("formating")).toThrow('Did you mean "formatting"?');
  expect(() => defineRegistry("lookups")).toThrow('The registry "lookups" is declared in');
  expect(() => defineRegistry("global")).toThrow("(built in)");
});
