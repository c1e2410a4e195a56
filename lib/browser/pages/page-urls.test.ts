import { expect, test } from "vitest";
import { localPath } from "./page-urls.ts";

test.each(["https://x.test/", "//x.test", "/\\x.test", "/.//x.test", "javascript:1", undefined])(
  "signing in never redirects to %s",
  (next) => expect(localPath(next)).toBe("/"),
);

test("signing in redirects back to a page of this site", () => {
  expect(localPath("/registries/user?owner=a%26b")).toBe("/registries/user?owner=a%26b");
});
