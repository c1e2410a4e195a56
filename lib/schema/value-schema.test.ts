import { describe, expect, test } from "vitest";
import { z } from "zod";
import { sentenceOf } from "../shared/errors/issue-messages.ts";
import { createBrowserChecker } from "./browser-checker.ts";
import { field } from "./field.ts";
import { compileSchema } from "./value-schema.ts";

const DRAFTS = {
  4: "http://json-schema.org/draft-04/schema#",
  6: "http://json-schema.org/draft-06/schema#",
  7: "http://json-schema.org/draft-07/schema#",
  2019: "https://json-schema.org/draft/2019-09/schema",
  2020: "https://json-schema.org/draft/2020-12/schema",
};
const text = { type: "string" };
const withSibling = {
  definitions: { n: { type: "number" } },
  properties: { a: { $ref: "#/definitions/n", maximum: 1 } },
};
const tree = (ref) => ({ type: "object", properties: { children: { type: "array", items: ref } } });

const codedIssuesOf = async (schema, value) =>
  (await compileSchema(schema).parse(value)).issues ?? [];
const issuesOf = async (schema, value) =>
  (await codedIssuesOf(schema, value)).map((issue) => ({
    path: issue.path,
    message: sentenceOf(issue),
  }));

const inBrowser = (schema) => createBrowserChecker(compileSchema(schema).checker.root);

describe("validation follows the schema's own draft", () => {
  test.each([
    [4, { minimum: 0, exclusiveMinimum: true }, [0.1], [0]],
    [4, { maximum: 5, exclusiveMaximum: false }, [5], [6]],
    [
      4,
      {
        id: "http://x.test/a.json",
        items: { $ref: "b.json" },
        definitions: { b: { id: "b.json", ...text } },
      },
      [["a"]],
      [[1]],
    ],
    [4, { $ref: DRAFTS[4] }, [{ type: "string" }], [{ type: 5 }]],
    [
      4,
      {
        properties: { a: { id: "a", items: { $ref: "#/definitions/b" } } },
        definitions: { b: text },
      },
      [{ a: ["x"] }],
      [{ a: [1] }],
    ],
    [7, { anyOf: [text, { $ref: "#" }] }, ["a"], [1]],
    [7, { not: { $ref: "#/definitions/a" }, definitions: { a: text } }, [1], ["a"]],
    [7, { oneOf: [{ const: 1 }, { const: 1 }, { const: 2 }] }, [2], [1, 3]],
    [
      2020,
      {
        $ref: "#/$defs/a",
        unevaluatedProperties: false,
        $defs: { a: { properties: { a: true } } },
      },
      [{ a: 1 }],
      [{ b: 1 }],
    ],
    [7, { items: { contains: text } }, [[["a"]]], [[["a"], []]]],
    [
      7,
      { patternProperties: { "^a": text }, oneOf: [{ additionalProperties: text }] },
      [{ a: "" }],
      [{ a: 1 }],
    ],
    [6, { exclusiveMinimum: 0 }, [1], [0]],
    [7, { items: [text], additionalItems: false }, [["a"]], [[1], ["a", "b"]]],
    [7, { prefixItems: [text], unevaluatedItems: false, maxItems: 2 }, [[1, 2]], [[1, 2, 3]]],
    [7, withSibling, [{ a: 5 }], [{ a: "x" }]],
    [
      7,
      { dependencies: { a: ["b"], c: { required: ["d"] } } },
      [{ a: 1, b: 1 }],
      [{ a: 1 }, { c: 1 }],
    ],
    [7, { if: text, then: { minLength: 2 }, else: { type: "null" } }, ["ab", null], ["a", 1]],
    [
      7,
      { items: { $ref: "#name" }, definitions: { a: { $id: "#name", ...text } } },
      [["a"]],
      [[1]],
    ],
    [
      7,
      { items: { $ref: "#/definitions/a~1b%20c" }, definitions: { "a/b c": text } },
      [["a"]],
      [[1]],
    ],
    [
      7,
      { ...text, nullable: true, id: "x", discriminator: 1, "x-note": { $ref: "https://x.test/" } },
      ["a"],
      [null],
    ],
    [2019, withSibling, [{ a: 1 }], [{ a: 5 }]],
    [
      2019,
      { allOf: [{ properties: { a: true } }], unevaluatedProperties: false },
      [{ a: 1 }],
      [{ b: 1 }],
    ],
    [
      2019,
      { $recursiveAnchor: true, ...tree({ $recursiveRef: "#" }) },
      [{ children: [{}] }],
      [{ children: [1] }],
    ],
    [2020, { prefixItems: [text], items: false }, [["a"]], [[1], ["a", "b"]]],
    [
      2020,
      { $dynamicAnchor: "node", ...tree({ $dynamicRef: "#node" }) },
      [{ children: [{}] }],
      [{ children: [1] }],
    ],
    [2020, { $ref: DRAFTS[2020] }, [{ items: { type: "string" } }], [{ items: { type: 5 } }]],
    [undefined, { prefixItems: [text], contains: text, minContains: 2 }, [["a", "b"]], [["a", 1]]],
    [
      undefined,
      tree({ $ref: "#" }),
      [{ children: [{ children: [] }] }],
      [{ children: [{ children: 1 }] }],
    ],
    [undefined, { multipleOf: 0.01 }, [0.07, 19.99, 4.35, 1e21], [0.075, 1e-9]],
    [undefined, { pattern: "^\\_\\-$", format: "made-up" }, ["_-"], ["x"]],
    [undefined, { required: ["toString"], enum: [{ toString: 1 }, {}] }, [{ toString: 1 }], [{}]],
    [
      undefined,
      { uniqueItems: true },
      [[1, "1", { valueOf: 1 }, { valueOf: 2 }]],
      [
        [
          { a: 1, b: 2 },
          { b: 2, a: 1 },
        ],
      ],
    ],
  ])("draft %s: %j", async (draft, keywords, valid, invalid) => {
    const schema = { $schema: DRAFTS[draft], ...keywords };
    for (const value of valid) expect(await issuesOf(schema, value)).toEqual([]);
    for (const value of invalid) expect(await issuesOf(schema, value)).not.toEqual([]);

    const browser = inBrowser(schema);
    // The browser leaves a schema that refers to itself without end to the server.
    const seen = keywords.anyOf?.[1].$ref === "#" ? [] : invalid;
    for (const value of [...valid, ...seen]) {
      const isValid = valid.includes(value);
      expect([browser.matches(browser.root, value), browser.issues(value).length === 0]).toEqual([
        isValid,
        isValid,
      ]);
    }
  });

  test("a deep value of a recursive union is validated, and its invalid field is found", async () => {
    const args = { type: "array", items: { $ref: "#/$defs/e" } };
    const operators = [..."abcdefghij"].map((op) => ({
      type: "object",
      properties: { args, op: { const: op } },
    }));
    const schema = {
      $ref: "#/$defs/e",
      $defs: { e: { oneOf: [{ type: "number", maximum: 1 }, ...operators] } },
    };
    const nest = (leaf, depth) => (depth === 0 ? leaf : { op: "j", args: [nest(leaf, depth - 1)] });
    expect(await issuesOf(schema, nest(1, 30))).toEqual([]);
    expect(await issuesOf(schema, nest(2, 30))).toEqual([
      { path: Array(30).fill(["args", 0]).flat(), message: "Must be at most 1" },
    ]);
    expect(inBrowser(schema).issues(nest(1, 30))).toEqual([]);
    expect(inBrowser(schema).issues(nest(2, 2))).toMatchObject([{ path: ["args", 0, "args", 0] }]);
  });

  test("two schemas that share an $id don't affect each other", async () => {
    const [a, b] = ["string", "number"].map((type) => ({
      $id: "https://x.test/s",
      $ref: "#/$defs/v",
      $defs: { v: { type } },
    }));
    expect([await issuesOf(a, "x"), await issuesOf(b, 1)]).toEqual([[], []]);
    expect(await issuesOf(b, "x")).toHaveLength(1);
  });

  test("errors name an unknown draft and a dangling reference", () => {
    expect(() => compileSchema({ $schema: "http://json-schema.org/draft-03/schema#" })).toThrow(
      "draft-03",
    );
    expect(() => compileSchema({ $ref: "#/$defs/gone" })).toThrow(
      '"#/$defs/gone" points to nothing',
    );
  });
});

describe("zod and JSON Schema give the same plain message, at the invalid field", () => {
  const transport = z.union([
    z.object({ kind: z.literal("smtp"), port: z.int() }),
    z.object({ kind: z.literal("file"), folder: z.string() }),
  ]);
  test.each([
    [z.int().max(32), 33, [], "Must be at most 32"],
    [z.number().gt(0), 0, [], "Must be more than 0"],
    [z.int(), 1.5, [], "Must be a whole number"],
    [z.string().min(1), "", [], "Must not be empty"],
    [z.string().max(2), "abc", [], "Must be at most 2 characters"],
    [z.enum(["a", "b"]), "c", [], 'Must be "a" or "b"'],
    [z.array(z.int()).min(1), [], [], "Must have at least 1 item"],
    [z.object({ a: z.int() }), {}, ["a"], "Required"],
    [z.strictObject({}), { a: 1 }, ["a"], "Not allowed here"],
    [z.tuple([z.string(), z.number()]), ["a", "b"], [1], "Must be a number"],
    [z.record(z.string(), z.boolean()), { "a/b.c": 1 }, ["a/b.c"], "Must be true or false"],
    [
      z.record(z.string().max(1), z.int()),
      { ab: 1 },
      ["ab"],
      "The name is wrong. Must be at most 1 character",
    ],
    [z.array(transport), [{ kind: "file", folder: 5 }], [0, "folder"], "Must be text"],
    [
      z.object({ a: z.string().min(3).nullable() }),
      { a: "x" },
      ["a"],
      "Must be at least 3 characters",
    ],
  ])("case %#", async (schema, value, path, message) => {
    for (const form of [schema, compileSchema(schema).declared]) {
      expect(await issuesOf(form, value)).toEqual([{ path, message }]);
      expect((await codedIssuesOf(form, value))[0].code).not.toBe("custom");
    }
    expect(inBrowser(schema).issues(value)).toEqual(compileSchema(schema).checker.issues(value));
  });

  test("a schema's own message is never mistaken for ours, even in the same words", async () => {
    const text = "Must be one of the allowed kinds of value";
    const schema = z.union([z.object({ a: z.int() }), z.int()], text);
    expect(await codedIssuesOf(schema, { a: "x" })).toEqual([
      { path: [], code: "custom", params: { text } },
    ]);
  });

  test("an async refinement's own message reaches its field", async () => {
    const schema = z
      .object({ a: z.int(), b: z.int() })
      .refine(async ({ a, b }) => a < b, { path: ["b"], error: "Must be above a" });
    expect(await issuesOf(schema, { a: 2, b: 1 })).toEqual([
      { path: ["b"], message: "Must be above a" },
    ]);
  });
});

describe("field types", () => {
  test.each([
    [field.longText({ max: 4 }), "a\r\nb", "a\r\nb", "abcde", "Must be at most 4 characters"],
    [
      field.choice([
        [1, "One"],
        [2, "Two"],
      ]),
      2,
      2,
      "2",
      "Must be 1 or 2",
    ],
    [
      field.multiChoice(["a", "b"]),
      ["b", "a"],
      ["b", "a"],
      ["a", "a"],
      "Must not hold the same item twice",
    ],
    [
      field.decimal({ places: 2 }),
      "12345678901234567890.10",
      "12345678901234567890.10",
      "1.005",
      "Must have at most 2 decimal places",
    ],
    [field.decimal({ max: "0.3" }), "0.30", "0.30", "0.30000000000000001", "Must be at most 0.3"],
    [field.decimal({ min: 0 }), "0", "0", "abc", "Must be a decimal number, such as 12.50"],
    [field.date(), "2024-02-29", "2024-02-29", "2025-02-29", "Must be a date, such as 2025-07-01"],
    [field.time(), "09:00", "09:00", "25:00", "Must be a time, such as 09:00"],
    [
      field.dateTime(),
      "2025-07-01T09:00:00+02:00",
      new Date("2025-07-01T07:00Z"),
      "2025-07-01T09:00:00",
      "Must be a date and time, such as 2025-07-01T09:00:00Z",
    ],
    [field.duration({ max: "P1D" }), "PT1H30M", 5_400_000, "PT25H", "Must be at most 1 day"],
    [field.duration(), "P1W", 604_800_000, "P1M", "Must be a duration, such as PT30M"],
    [field.color(), "#A0b1c2", "#A0b1c2", "red", "Must be a colour, such as #3556d4"],
    [
      field.url(),
      "https://münchen.example/a",
      "https://münchen.example/a",
      "javascript:alert(1)",
      "Must be a full URL, such as https://example.com",
    ],
    [
      field.email(),
      "a@example.com",
      "a@example.com",
      "a@",
      "Must be an email address, such as name@example.com",
    ],
    [field.list(z.int(), { max: 1 }), [1], [1], [1, 2], "Must have at most 1 item"],
    [
      field.map(field.duration()),
      { "a.b": "PT1S" },
      { "a.b": 1000 },
      [],
      "Must be a group of fields",
    ],
  ])("case %#", async (schema, stored, decoded, wrong, message) => {
    expect(await compileSchema(schema).parse(stored)).toEqual({ decoded });
    expect(await issuesOf(schema, wrong)).toEqual([{ path: [], message }]);
    expect((await codedIssuesOf(schema, wrong))[0].code).not.toBe("custom");
  });
});
