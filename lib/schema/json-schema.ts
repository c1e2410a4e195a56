import type { Json } from "../shared/json/json.ts";

export type JsonType = "null" | "boolean" | "integer" | "number" | "string" | "array" | "object";

export type Schema = boolean | SchemaObject;

/**
 * A schema in normal form, as `normalizeSchema` writes it: draft 2020-12, with every `$ref` naming
 * one of the root's `$defs`.
 */
export type SchemaObject = {
  $id?: string;
  $ref?: string;
  $defs?: Record<string, Schema>;

  title?: string;
  description?: string;
  default?: Json;
  examples?: Json[];
  deprecated?: boolean;
  readOnly?: boolean;
  /** The control to use, if the type and format don't determine it. */
  "x-control"?: string;
  /** The number of the `ServerField` behind a lookup or a file. */
  "x-field"?: number;
  /** The original branches of a union of constants that was converted to an `enum`. */
  "x-labels"?: SchemaObject[];
  /** Set on the root if zod or another library does the real validation, and this schema only approximates it. */
  "x-zod"?: true;
  "x-limits"?: { maxBytes: number; types: string[] };

  type?: JsonType | JsonType[];
  enum?: Json[];
  const?: Json;

  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  not?: Schema;
  if?: Schema;
  then?: Schema;
  else?: Schema;

  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;

  minLength?: number;
  maxLength?: number;
  pattern?: string;
  format?: string;

  prefixItems?: Schema[];
  items?: Schema;
  unevaluatedItems?: Schema;
  contains?: Schema;
  minContains?: number;
  maxContains?: number;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;

  properties?: Record<string, Schema>;
  patternProperties?: Record<string, Schema>;
  additionalProperties?: Schema;
  unevaluatedProperties?: Schema;
  propertyNames?: Schema;
  required?: string[];
  dependentRequired?: Record<string, string[]>;
  dependentSchemas?: Record<string, Schema>;
  minProperties?: number;
  maxProperties?: number;
};

/** References name the root by its id, so that any subschema can be compiled on its own. */
export const ROOT_ID = "root";
export const DEFS_PREFIX = `${ROOT_ID}#/$defs/`;

function typeOf(value: Json): JsonType {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  if (typeof value === "number") return Number.isInteger(value) ? "integer" : "number";
  if (typeof value === "string") return "string";
  return typeof value === "boolean" ? "boolean" : "object";
}

export function isOfType(value: Json, type: JsonType): boolean {
  const actual = typeOf(value);
  return actual === type || (actual === "integer" && type === "number");
}

/**
 * Compiles a schema's pattern. Many real ones, such as `\-`, are only legal without Unicode mode.
 */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "u");
  } catch {
    return new RegExp(pattern);
  }
}
