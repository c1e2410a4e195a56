import { expect, test } from "vitest";
import { accentVariables } from "./accent-colors.ts";

test.each([
  ["#000", "light-dark(rgb(0 0 0), rgb(163 163 163))"],
  ["#FFFFFF", "light-dark(rgb(97 97 97), rgb(255 255 255))"],
  ["#1d4ed8", "light-dark(rgb(29 78 216), rgb(137 163 235))"],
])("the accent %s is changed only where it would be hard to read", (accent, expected) => {
  expect(accentVariables(accent)["--color-accent"]).toBe(expected);
});
