import fc from "fast-check";
import { expect, test } from "vitest";
import { formatNumber, parseDecimal, parseNumber } from "./parse-number.ts";

test.each([
  [".", "1.05", 1.05],
  [".", "1.050", 1.05],
  [".", " -.5 ", -0.5],
  [".", "+007", 7],
  [".", "5.", 5],
  [".", "1,234,567", 1234567],
  [".", "1,234.5", 1234.5],
  [".", "1 000", 1000],
  [".", "１２", 12],
  [".", "2e3", 2000],
  [",", "2,5", 2.5],
  [",", "2,500", 2.5],
  [",", "1.05", 1.05],
  [",", "0.125", 0.125],
  [",", "1.234,5", 1234.5],
  [",", "−3", -3],
])("with the mark %j, %j is %d", (mark, text, value) => {
  expect(parseNumber(text, mark)).toEqual({ value });
});

test.each([
  [".", "2,5"],
  [".", "1,500"],
  [",", "1.500"],
  [",", "1,2,3"],
  [".", ""],
  [".", "-"],
  [".", "12abc"],
  [".", "0x10"],
  [".", "1 2"],
  [".", "1e999"],
  [".", "9007199254740993"],
])("with the mark %j, %j is refused", (mark, text) => {
  expect(parseNumber(text, mark)).toEqual({
    issue: { code: expect.any(String), params: expect.any(Object) },
  });
});

test("formatting and then parsing a number gives the same number", () => {
  const numbers = fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0);
  fc.assert(
    fc.property(
      fc.oneof(
        numbers,
        fc.integer().map((n) => n / 1000),
      ),
      fc.constantFrom(".", ","),
      (value, mark) => {
        expect(parseNumber(formatNumber(String(value), mark), mark)).toEqual({ value });
      },
    ),
  );
});

test("an exact decimal keeps every digit", () => {
  expect(parseDecimal("12345678901234567890,10", ",")).toEqual({
    value: "12345678901234567890.10",
  });
});

test.each([
  ["۱۲۳", 123],
  ["\u200e−١٬٢٣٤٫٥", -1234.5],
  ["१०", 10],
  ["๙", 9],
])("%s is read in its own script", (typed, value) => {
  for (const mark of [".", ","]) expect(parseNumber(typed, mark)).toEqual({ value });
});
