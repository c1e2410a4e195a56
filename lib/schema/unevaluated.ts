// `unevaluatedItems` and `unevaluatedProperties`. Ajv's own only count the items that were
// evaluated, and lose track of them in unions and conditions, which gives wrong verdicts.
import { isJsonObject, type Json } from "../shared/json/json.ts";
import { compilePattern, type Schema, type SchemaObject } from "./json-schema.ts";
import { followReference } from "./subschemas.ts";

type Matches = (schema: Schema, value: Json) => boolean;

/** `if` and `then` for a value that meets the condition, and `else` for one that does not. */
function conditionalsOf(schema: SchemaObject, value: Json, matches: Matches) {
  if (schema.if === undefined) return [];
  return matches(schema.if, value) ? [schema.if, schema.then] : [schema.else];
}

/** The subschemas that apply to the same value. One that must match counts even if it does not. */
function applyingTo(root: Schema, schema: SchemaObject, value: Json, matches: Matches): Schema[] {
  const { $ref, allOf = [], anyOf = [], oneOf = [], dependentSchemas = {} } = schema;
  return [
    $ref === undefined ? undefined : followReference(root, $ref),
    ...allOf,
    ...[...anyOf, ...oneOf].filter((branch) => matches(branch, value)),
    ...conditionalsOf(schema, value, matches),
    ...Object.entries(dependentSchemas).map(
      ([key, each]) => isJsonObject(value) && Object.hasOwn(value, key) && each,
    ),
  ].filter((each) => each !== undefined);
}

/** The items or properties of a value that no other keyword of the schema has evaluated. */
export function findUnevaluated(
  root: Schema,
  schema: SchemaObject,
  value: Json,
  matches: Matches,
): [string, Json][] {
  const schemas = new Set([schema]);
  for (const each of schemas)
    for (const inner of applyingTo(root, each, value, matches))
      if (typeof inner === "object") schemas.add(inner);

  function isEvaluatedBy(by: SchemaObject, key: string, child: Json): boolean {
    if (Array.isArray(value))
      return (
        Number(key) < (by.prefixItems?.length ?? 0) ||
        by.items !== undefined ||
        (by !== schema && by.unevaluatedItems !== undefined) ||
        (by.contains !== undefined && matches(by.contains, child))
      );
    return (
      Object.hasOwn(by.properties ?? {}, key) ||
      by.additionalProperties !== undefined ||
      (by !== schema && by.unevaluatedProperties !== undefined) ||
      Object.keys(by.patternProperties ?? {}).some((pattern) => compilePattern(pattern).test(key))
    );
  }
  const children = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return children.filter(
    ([key, child]) => ![...schemas].some((by) => isEvaluatedBy(by, key, child)),
  );
}
