import fc from "fast-check";
import { expect, test } from "vitest";
import { DraftStore } from "./draft-store.ts";

const resolved = (value, version = 1) => ({
  value,
  version,
  source: "shared",
  stored: value,
  inherited: { value: null, source: "default" },
  default: null,
});

const key = fc.oneof(fc.constantFrom("__proto__", "constructor", "a.b", "", "0"), fc.string());
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 4, depthSize: "xlarge" },
    fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.string({ unit: "binary" })),
    fc.array(tie("json"), { maxLength: 4 }),
    fc.array(fc.tuple(key, tie("json")), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

/** Every part of a value, in order, as its path and its own content without its children's. */
function parts(value, path = []) {
  if (typeof value !== "object" || value === null) return [[path, value]];
  const children = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return [
    [path, Array.isArray(value) ? "list" : "object"],
    ...children.flatMap(([step, child]) => parts(child, [...path, step])),
  ];
}

test("an edit changes only its path, and keeps the order of everything else", () => {
  fc.assert(
    fc.property(json, fc.nat(), json, fc.boolean(), (value, pick, replacement, remove) => {
      const original = JSON.stringify(value);
      const before = parts(value);
      const [path] = before[pick % before.length];
      const isInside = ([at]) => path.every((step, depth) => at[depth] === step);
      const removing = remove && typeof path.at(-1) === "string";

      const store = new DraftStore();
      store.edit(
        "k",
        resolved(value),
        removing ? { type: "remove", path } : { type: "set", path, value: replacement },
      );
      const { draft } = store.entry("k");
      const after = parts(draft ? draft.value : value);

      expect(after.filter((part) => !isInside(part))).toEqual(
        before.filter((part) => !isInside(part)),
      );
      expect(new Set(after.filter(isInside))).toEqual(
        new Set(removing ? [] : parts(replacement, path)),
      );
      expect(JSON.stringify(value)).toBe(original);
    }),
    { numRuns: 2000 },
  );
});

test("editing back to the saved value leaves nothing to save", () => {
  const store = new DraftStore();
  for (const value of [2, 1])
    store.edit("k", resolved({ a: 1 }), { type: "set", path: ["a"], value });
  expect(store.drafts().size).toBe(0);
});

test("unparsed text is a pending edit, and moves with its item", () => {
  const store = new DraftStore();
  const edit = (change) => store.edit("k", resolved([1, 2]), change);
  edit({ type: "unparsed", path: [1], text: "2x", message: "No" });
  edit({ type: "rearrange", path: [], value: [2], move: (index) => (index === 1 ? 0 : undefined) });
  expect(store.entry("k").draft).toMatchObject({
    value: [2],
    unparsed: [{ path: [0], text: "2x" }],
  });
  edit({ type: "set", path: [0], value: 3 });
  expect(store.entry("k").draft).toMatchObject({ value: [3], unparsed: [] });
});

test("what is typed during a save is kept, on top of the saved version", () => {
  const store = new DraftStore();
  store.edit("k", resolved("a"), { type: "set", path: [], value: "ab" });
  const sent = store.drafts();
  store.edit("k", resolved("a"), { type: "set", path: [], value: "abc" });
  store.saved(sent, { k: resolved("ab", 2) });
  expect(store.entry("k").draft).toMatchObject({ value: "abc", base: "ab", version: 2 });
});

test("an edit that is undone during a save becomes a new edit", () => {
  const store = new DraftStore();
  store.edit("k", resolved(true), { type: "set", path: [], value: false });
  const sent = store.drafts();
  store.edit("k", resolved(true), { type: "set", path: [], value: true });
  store.saved(sent, { k: resolved(false, 2) });
  expect(store.entry("k").draft).toMatchObject({ value: true, version: 2 });
});

test("a draft that an earlier release backed up is restored", () => {
  const store = new DraftStore();
  const typos = [{ path: [], text: "2,", message: "Must be a number" }];
  store.restore([["n", { version: 0, base: 1, value: 1, reset: false, secret: false, typos }]]);
  expect(store.entry("n").draft.unparsed).toEqual(typos);
});
