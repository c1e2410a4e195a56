import { z } from "zod";
import { zodToJsonSchema } from "../../schema/from-zod.ts";
import { isStandardSchema, standardToJsonSchema } from "../../schema/standard-schema.ts";

function comparable(_: string, value: unknown): unknown {
  return typeof value === "function" ? "a function" : value;
}

function jsonSchemaOf(schema: unknown): unknown {
  if (schema instanceof z.core.$ZodType) return zodToJsonSchema(schema, { withChoices: false });
  return isStandardSchema(schema) ? standardToJsonSchema(schema) : schema;
}

function describeOptions(options: unknown): string {
  try {
    return JSON.stringify(
      { ...Object(options), schema: jsonSchemaOf(Object(options).schema) },
      comparable,
    );
  } catch {
    // The entry is unusable, which is reported when it is compiled.
    return "unusable";
  }
}

/** Whether two declarations say the same. Functions can't be compared, since a minifier rewrites them. */
export function haveSameOptions(first: unknown, second: unknown): boolean {
  return describeOptions(first) === describeOptions(second);
}
