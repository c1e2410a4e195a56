import { own } from "../shared/json/json.ts";
import { DEFS_PREFIX, type Schema, type SchemaObject } from "./json-schema.ts";

const SINGLE = [
  "not",
  "if",
  "then",
  "else",
  "items",
  "unevaluatedItems",
  "contains",
  "additionalProperties",
  "unevaluatedProperties",
  "propertyNames",
] as const;
const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems"] as const;
const MAPS = ["properties", "patternProperties", "dependentSchemas"] as const;

/** The schema that a `$ref` names. */
export function followReference(root: Schema, reference: string): Schema {
  const $defs = typeof root === "object" ? root.$defs : undefined;
  return own($defs, reference.slice(DEFS_PREFIX.length)) ?? true;
}

/** A copy in which each schema directly inside has been converted. `$defs` is left as it is. */
export function mapSubschemas(
  schema: SchemaObject,
  convert: (child: Schema) => Schema,
): SchemaObject {
  const copy = { ...schema };
  for (const keyword of SINGLE) {
    const child = schema[keyword];
    if (child !== undefined) copy[keyword] = convert(child);
  }
  for (const keyword of LISTS) {
    const children = schema[keyword];
    if (children) copy[keyword] = children.map((child) => convert(child));
  }
  for (const keyword of MAPS) {
    const children = schema[keyword];
    if (!children) continue;
    const converted = Object.entries(children).map(([key, child]) => [key, convert(child)]);
    copy[keyword] = Object.fromEntries(converted);
  }
  return copy;
}
