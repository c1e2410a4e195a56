import { z } from "zod";
import { zodToJsonSchema } from "../../schema/from-zod.ts";
import { isStandardSchema, standardToJsonSchema } from "../../schema/standard-schema.ts";
import { hasProperties } from "../../shared/json/property.ts";

function comparable(_: string, value: unknown): unknown {
  return typeof value === "function" ? "a function" : value;
}

function jsonSchemaOf(schema: unknown): unknown {
  if (schema instanceof z.core.$ZodType) return zodToJsonSchema(schema, { withChoices: false });
  return isStandardSchema(schema) ? standardToJsonSchema(schema) : schema;
}

function describeOptions(options: unknown): string {
  const given = hasProperties(options) ? options : {};
  try {
    return JSON.stringify({ ...given, schema: jsonSchemaOf(given.schema) }, comparable);
  } catch {
    // The entry is unusable, which is reported when it is compiled.
    return "unusable";
  }
}

/** Whether two declarations say the same. Functions can't be compared, since a minifier rewrites them. */
export function haveSameOptions(first: unknown, second: unknown): boolean {
  return describeOptions(first) === describeOptions(second);
}
