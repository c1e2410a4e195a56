import fc from "fast-check";
import { expect, test } from "vitest";
import { anySchema, anyValue } from "../../test/arbitrary-schemas.ts";
import { createBrowserChecker } from "./browser-checker.ts";
import { compileSchema } from "./value-schema.ts";

test("the browser's validator gives the server's verdict, and says why", () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(anySchema, fc.array(anyValue, { minLength: 10 }), (schema, values) => {
      const server = compileSchema(schema).checker;
      const browser = createBrowserChecker(server.root);
      for (const value of values) {
        const isValid = server.matches(server.root, value);
        verdicts.add(isValid);
        expect(browser.matches(browser.root, value)).toBe(isValid);
        expect(browser.issues(value).length === 0).toBe(isValid);
      }
    }),
  );
  expect(verdicts.size).toBe(2);
});

test.each([
  [{ required: ["a", "b"], dependentRequired: { c: ["d"] } }, { c: 1 }],
  [{ properties: { "é/~%": { items: { maximum: 1 } } } }, { "é/~%": [0, 2] }],
  [{ oneOf: [{ minimum: 1 }, { maximum: 5 }] }, 3],
  [{ contains: { const: 1 }, maxContains: 1 }, [1, 1]],
  [{ uniqueItems: true }, [1, 2, 1]],
  [{ patternProperties: { "^\\_": { format: "email" } } }, { _a: "x" }],
])("the browser's issues for %j are the server's", (schema, value) => {
  const { checker } = compileSchema(schema);
  expect(checker.issues(value)).not.toEqual([]);
  expect(createBrowserChecker(checker.root).issues(value)).toEqual(checker.issues(value));
});

test("a pattern that the browser's validator can't compile is left to the server", () => {
  const browser = createBrowserChecker({ pattern: "^{a", maxLength: 2 });
  expect(browser.issues("bbb")).toMatchObject([{ code: "too_long" }]);
});
