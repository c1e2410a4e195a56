import { expect, test } from "vitest";
import { compileSchema } from "./value-schema.ts";

const text = { type: "string" };
const number = { type: "number" };
const has = (key) => ({ properties: { [key]: true }, required: [key] });
const proto = (json) => JSON.parse(`{ "__proto__": ${json} }`);
const compile = (schema) =>
  compileSchema({ $schema: "https://json-schema.org/draft/2020-12/schema", ...schema });

test.each([
  [
    "contains",
    { prefixItems: [true], contains: text, unevaluatedItems: false },
    [[1, "a", "b"]],
    [[1, 2, "a"]],
  ],
  [
    "two of contains",
    { allOf: [{ contains: { const: 1 } }, { contains: { const: 2 } }], unevaluatedItems: text },
    [[2, "a", 1]],
    [[2, 3, 1]],
  ],
  [
    "items in a union",
    { anyOf: [{ items: text }, true], unevaluatedItems: number },
    [
      ["a", "b"],
      [1, 2],
    ],
    [["a", 1]],
  ],
  [
    "an if without then, on a list",
    { if: { prefixItems: [text] }, unevaluatedItems: false },
    [["a"]],
    [[1]],
  ],
  [
    "an if without then",
    { if: has("a"), else: has("b"), unevaluatedProperties: false },
    [{ a: 1 }, { b: 1 }],
    [{ a: 1, b: 1 }],
  ],
  [
    "a nested one",
    { allOf: [{ unevaluatedProperties: number }], unevaluatedProperties: false },
    [{ a: 1 }],
    [{ a: "x" }],
  ],
  ["not", { not: { not: has("a") }, unevaluatedProperties: false }, [], [{ a: 1 }]],
  [
    "dependentSchemas",
    {
      ...has("a"),
      dependentSchemas: { a: { properties: { b: true } } },
      unevaluatedProperties: false,
    },
    [{ a: 1, b: 1 }],
    [{ a: 1, c: 1 }],
  ],
  [
    "recursion",
    { properties: { child: { $ref: "#" } }, unevaluatedProperties: false },
    [{ child: { child: {} } }],
    [{ child: { x: 1 } }],
  ],
  [
    "a property named __proto__",
    { properties: proto('{ "type": "number" }'), additionalProperties: false },
    [proto("1"), {}],
    [proto('"x"')],
  ],
])("the verdict is right beside %s", (_, schema, valid, invalid) => {
  const { parse } = compile(schema);
  expect(valid.map((value) => parse(value).issues)).toEqual(valid.map(() => undefined));
  for (const value of invalid) expect(parse(value).issues.length).toBeGreaterThan(0);
});

test("an issue is at the property that was not evaluated", () => {
  const { parse } = compile({
    properties: { a: { unevaluatedProperties: false } },
    unevaluatedProperties: { items: text },
  });
  expect(parse({ a: { "x/y": 1 }, b: [1] }).issues).toMatchObject([
    { path: ["a", "x/y"], code: "not_allowed" },
    { path: ["b", 0], code: "wrong_type" },
  ]);
});
