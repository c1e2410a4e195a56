import { expect, test } from "vitest";
import { z } from "zod";
import { initialValue, switchVariant } from "./initial-value.ts";
import { shapeOf } from "./shape.ts";
import { compileSchema } from "./value-schema.ts";
import { bestVariant, variantsOf } from "./variants.ts";

const text = { type: "string" };
const needing = (key, schema = text) => ({ properties: { [key]: schema }, required: [key] });
const closed = (key) => ({
  properties: { name: true, [key]: text },
  required: [key],
  additionalProperties: false,
});
const branch = (kind, more) => z.object({ kind: z.literal(kind), name: z.string(), ...more });

test.each([
  [
    { properties: { name: text }, oneOf: [closed("run"), closed("uses")] },
    { name: "n", run: "x" },
    { name: "n", uses: "" },
  ],
  [
    {
      allOf: [
        { oneOf: [needing("image"), needing("build")] },
        { oneOf: [needing("port", { type: "integer" }), needing("socket")] },
      ],
    },
    { "x-note": "keep", image: "i", port: 80 },
    { "x-note": "keep", build: "", port: 80 },
  ],
  [
    z.discriminatedUnion("kind", [
      branch("a", { size: z.string(), only: z.int() }),
      branch("b", { size: z.int() }),
    ]),
    { kind: "a", name: "keep", size: "big", only: 1 },
    { kind: "b", name: "keep", size: 0 },
  ],
])(
  "switching a union drops only the fields that the new branch can't have: %#",
  (schema, value, switched) => {
    const { checker } = compileSchema(schema);
    const variants = variantsOf(shapeOf(checker.root, value, checker), value, checker);
    const from = bestVariant(variants, value, checker);
    expect(switchVariant({ value, from, to: variants[1] }, checker)).toEqual(switched);
  },
);

test("a new value of a schema that requires itself is finite", () => {
  const self = { $ref: "#" };
  const { checker } = compileSchema({
    properties: { a: self, b: self, c: self },
    required: ["a", "b", "c"],
  });
  expect(JSON.stringify(initialValue(checker.root, checker)).split("{").length).toBeLessThan(200);
});
