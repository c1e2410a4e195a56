import { expect, test } from "vitest";
import { keepLineBreaks } from "./line-breaks.ts";

test.each([
  ["a\r\nb\nc\rd", "a\nbX\nc\nd", "a\r\nbX\nc\rd"],
  ["a\r\nb", "a\nb\nc", "a\r\nb\r\nc"],
  ["a\r\nb\r\nc", "ab\nc", "ab\r\nc"],
  ["a\nb", "a\nb\n", "a\nb\n"],
])("%j edited to %j becomes %j", (original, edited, result) => {
  expect(keepLineBreaks(original, edited)).toBe(result);
});
