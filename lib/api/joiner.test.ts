import fc from "fast-check";
import { expect, test } from "vitest";
import { createJoiner } from "./joiner.ts";

test("any list is joined as `join` would, whatever the first one was", () => {
  const item = fc.constantFrom("a", "bc", "😀,", "");
  fc.assert(
    fc.property(fc.array(fc.tuple(item, item)), (pairs) => {
      const items = pairs.map(([, later]) => later);
      expect(createJoiner(pairs.map(([first]) => first))(items)).toBe(items.join(","));
    }),
  );
});
