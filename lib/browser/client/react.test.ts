import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { expect, test } from "vitest";
import { createClient } from "./index.ts";
import { useSetting } from "./react.ts";

const client = createClient({ url: "/admin/settings" });

test.each([
  [{}, "undefined true"],
  [{ initialValue: 0 }, "0 false"],
  [{ initialValue: null }, "null false"],
])("with %j, the server renders: %s", (options, expected) => {
  function Size() {
    const { value, isLoading } = useSetting(client, "user:size", options);
    return `${value} ${isLoading}`;
  }
  expect(renderToString(createElement(Size))).toBe(expected);
});

test("only a path with no token at all means the page's session, which needs a browser", async () => {
  await expect(client.get("user:size")).rejects.toThrow("works only in a browser");
  expect(() => createClient({ url: "/admin", token: undefined })).toThrow("and a token");
  expect(() => createClient({ url: "https://example.com" })).toThrow("and a token");
  expect(() => createClient({ url: "//example.com" })).toThrow("a path of this site");
});
