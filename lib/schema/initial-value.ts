import { isJsonObject, type Json, own } from "../model/json.ts";
import type { Checker } from "./checker.ts";
import type { Schema } from "./json-schema.ts";
import { itemSchema, propertySchema, type Shape, shapeOf } from "./shape.ts";
import { canHold, type Variant, variantsOf } from "./variants.ts";

const DEEPEST = 5;
const MOST_ITEMS = 20;

/** What a part starts as when somebody adds it: the schema's default, or the least that it needs. */
export function initialValue(schema: Schema, checker: Checker, depth = 0): Json {
  const shape = shapeOf(schema, undefined, checker);
  const variants = variantsOf(shape, undefined, checker);
  const given = shape.default;
  if (given !== undefined && variants.some((variant) => canHold(variant, given))) return given;
  const first = variants.find((variant) => variant.kind !== "null");
  return first ? initialOfVariant(first, checker, depth) : null;
}

export function initialOfVariant(variant: Variant, checker: Checker, depth = 0): Json {
  const { kind, shape, choices } = variant;
  const given = shape.default;
  if (given !== undefined && canHold(variant, given) && !variant.branch?.properties) return given;
  const child = (schema: Schema) => initialValue(schema, checker, depth + 1);
  switch (kind) {
    case "choice":
      return choices[0]?.value ?? null;
    case "boolean":
      return false;
    case "integer":
    case "number":
      return nearestToZero(shape);
    case "array": {
      const length = depth < DEEPEST && shape.prefixItems ? (shape.minItems ?? 0) : 0;
      const slots = Array.from({ length: Math.min(length, MOST_ITEMS) });
      return slots.map((_, index) => child(itemSchema(shape, index)));
    }
    case "object": {
      const needed = [...constantsOf(variant, checker).keys(), ...(shape.required ?? [])];
      const keys = depth < DEEPEST ? needed : [];
      return Object.fromEntries(keys.map((key) => [key, child(propertySchema(shape, key))]));
    }
    case "null":
      return null;
    default:
      return "";
  }
}

function nearestToZero(shape: Shape): number {
  const step = shape.multipleOf ?? 1;
  const least = Math.max(shape.minimum ?? -Infinity, (shape.exclusiveMinimum ?? -Infinity) + step);
  const most = Math.min(shape.maximum ?? Infinity, (shape.exclusiveMaximum ?? Infinity) - step);
  return Math.min(Math.max(0, least), most);
}

/** The properties that a union's branch fixes to one value, which tell it from the others. */
export function constantsOf({ branch }: Variant, checker: Checker): Map<string, Json> {
  const constants = new Map<string, Json>();
  for (const [key, schema] of Object.entries(branch?.properties ?? {})) {
    const [only, ...others] = shapeOf(schema, undefined, checker).enum ?? [];
    if (only !== undefined && others.length === 0) constants.set(key, only);
  }
  return constants;
}

/**
 * The value after switching a union to another variant. Only the fields that the union itself
 * declares, for all of its branches, come along.
 */
export function switchVariant(
  { from, to, remembered }: { from: Json; to: Variant; remembered: Json | undefined },
  union: Shape,
  checker: Checker,
): Json {
  const start = remembered === undefined ? initialOfVariant(to, checker) : remembered;
  if (!isJsonObject(start) || !isJsonObject(from)) return start;
  const shared = Object.entries(from).filter(
    ([key]) =>
      own(union.properties, key) !== undefined && own(to.branch?.properties, key) === undefined,
  );
  return { ...start, ...Object.fromEntries(shared) };
}
