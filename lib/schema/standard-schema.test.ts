import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as zod3 } from "zod-3";
import { z as zod40 } from "zod-4.0";
import { z as zod41 } from "zod-4.1";
import { field } from "./field.ts";
import { compileSchema } from "./value-schema.ts";

const inZod = (zod) =>
  zod.object({
    name: zod
      .string()
      .min(2)
      .refine((name) => name !== "root")
      .describe("Who"),
    sizes: zod.array(zod.string().transform(Number)),
  });

test.each([
  ["zod", inZod(z)],
  ["zod 4.0", inZod(zod40)],
  ["zod 4.1", inZod(zod41)],
  [
    "zod/mini",
    mini.object({
      name: mini.string().check(
        mini.minLength(2),
        mini.refine((name) => name !== "root"),
        mini.describe("Who"),
      ),
      sizes: mini.array(mini.pipe(mini.string(), mini.transform(Number))),
    }),
  ],
  [
    "Valibot",
    toStandardJsonSchema(
      v.object({
        name: v.pipe(
          v.string(),
          v.minLength(2),
          v.check((name) => name !== "root"),
          v.description("Who"),
        ),
        sizes: v.array(v.pipe(v.string(), v.transform(Number))),
      }),
    ),
  ],
  [
    "ArkType",
    type({
      name: type("string >= 2")
        .narrow((name) => name !== "root")
        .describe("Who"),
      sizes: type("string")
        .pipe((text) => Number(text))
        .array(),
    }),
  ],
])("a schema from %s gives a form, decodes, and reports at the field", async (_, given) => {
  const schema = compileSchema(given);
  expect(schema.declared.properties).toMatchObject({
    name: { type: "string", minLength: 2, description: "Who" },
    sizes: { type: "array", items: { type: "string" } },
  });
  const stored = { name: "Ada", sizes: ["1"] };
  expect(await schema.parse(stored)).toEqual({ decoded: { name: "Ada", sizes: [1] } });
  expect(stored.sizes).toEqual(["1"]);
  const { issues } = await schema.parse({ name: "root", sizes: [1] });
  expect(issues.map(({ path }) => path)).toEqual([["name"], ["sizes", 0]]);
});

test.each([zod40, zod41])("field types keep their controls inside another zod 4", async (zod) => {
  const schema = compileSchema(zod.object({ text: field.longText(), wait: field.duration() }));
  expect(schema.declared.properties.text["x-control"]).toBe("textarea");
  expect(await schema.parse({ text: "", wait: "PT1S" })).toEqual({
    decoded: { text: "", wait: 1000 },
  });
});

test.each([
  ["zod 3", zod3.string(), 'import { z } from "dialboard"'],
  ["zod 3 inside zod 4", field.list(zod3.string()), 'import { z } from "dialboard"'],
  ["bare Valibot", v.string(), "toStandardJsonSchema()"],
  ["a Valibot date", toStandardJsonSchema(v.date()), "has no JSON form"],
])("%s gets a message that says what is wrong", (_, schema, words) => {
  expect(() => compileSchema(schema)).toThrow(words);
});
