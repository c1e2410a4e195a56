import { expect, test } from "vitest";
import { combineEdits, diffJson } from "./diff.ts";

test("a difference is the smallest part that changed", () => {
  expect(
    diffJson({ a: { b: 1, c: null }, list: [1, 2, 3] }, { a: { b: 2 }, list: [2, 3] }),
  ).toEqual([
    { path: ["a", "b"], before: 1, after: 2 },
    { path: ["a", "c"], before: null, after: undefined },
    { path: ["list", 0], before: 1, after: undefined },
  ]);
});

test("edits to different fields merge, and edits to the same field or list conflict", () => {
  const base = { a: 1, b: 1, c: 1, list: [1, 2] };
  expect(combineEdits(base, { a: 2, b: 1, list: [1, 2] }, { ...base, b: 3 })).toEqual({
    a: 2,
    b: 3,
    list: [1, 2],
  });
  expect(combineEdits(base, { ...base, a: 2 }, { ...base, a: 3 })).toBeUndefined();
  expect(combineEdits(base, { ...base, list: [1, 5] }, { ...base, list: [2] })).toBeUndefined();
});
