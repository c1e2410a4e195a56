import fc from "fast-check";
import { expect, test } from "vitest";
import { distinctText } from "./invisible.ts";
import { asPlainText, diffWords } from "./word-diff.ts";

/** A change is in [ ], a sign in < >, and what is skipped in ( ). */
const draw = (before, after) =>
  diffWords(before, after).map((side) =>
    side
      .map(({ skipped, isChanged, pieces }) => {
        const text = pieces?.map((each) => (each.isSign ? `<${each.text}>` : each.text)).join("");
        return skipped ? `(${skipped})` : isChanged ? `[${text}]` : text;
      })
      .join(""),
  );

test.each([
  ["the old grey cat", "the new black cat", "the [old grey] cat", "the [new black] cat"],
  ["a:\n  b", "a:\n\tb", "a:\n[<·><·>]b", "a:\n[<→>]b"],
  ["a", "a ", "a", "a[<·>]"],
  ["a\nb", "a\r\nb", "a\nb", "a[<CR>]\nb"],
  ["a b", "a\u00a0b", "a[<·>]b", "a[<U+00A0>]b"],
  ["ab", "a\u200bb", "[ab]", "[a<U+200B>b]"],
  ["pay.com", "p\u0430y.com", "[pay].com", "[p\u0430<=U+0430>y].com"],
  ["caf\u00e9", "cafe\u0301", "[caf\u00e9<=U+00E9>]", "[cafe\u0301<=U+0301>]"],
  ["\u202e 1", "\u202e 2", "<U+202E> [1]", "<U+202E> [2]"],
  ["старый дом", "новый дом", "[старый] дом", "[новый] дом"],
])("%j and %j differ visibly", (before, after, ...drawn) =>
  expect(draw(before, after)).toEqual(drawn),
);

test("a change far into a long text is shown, and the rest is skipped", () => {
  const filler = "word ".repeat(20_000);
  const [, after] = draw(`${filler}old ${filler}`, `${filler}new ${filler}`);
  expect(after).toMatch(/^\(\d+\) ?(word )+\[new\]( word)+ ?\(\d+\)$/);
});

const awkward = fc.string({
  unit: fc.constantFrom(..."ab \t\n\r\u00a0\u200b\u0301\u0430\ufe0f😀"),
  maxLength: 8,
});

test("two texts that differ never look alike, as a diff or as ids", () => {
  const look = (text) =>
    text
      .normalize()
      .replaceAll("\u0430", "a")
      .replace(/[\u200b]|\ufe0f/g, "")
      .replace(/\s+/g, " ")
      .trim();
  fc.assert(
    fc.property(awkward, awkward, awkward, (common, a, b) => {
      fc.pre(a !== b);
      const [before, after] = draw(common + a, common + b);
      expect(before + after).toContain("[");
      if (!/[\u0430]/.test(common + a + b))
        expect(look(distinctText(common + a))).not.toBe(look(distinctText(common + b)));
    }),
  );
  expect(["red", "red ", "a  b", ""].map(distinctText)).toEqual(["red", '"red·"', '"a··b"', '""']);
});

test.each([
  ["未設定", "100"],
  ["معطل", "1000"],
  ["größer", "kleine"],
])("%s and %s don't look alike, so they get no code points", (before, after) => {
  expect(diffWords(before, after).map(asPlainText)).toEqual([before, after]);
});
