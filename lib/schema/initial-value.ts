import { isJsonObject, type Json } from "../shared/json/json.ts";
import type { Checker } from "./checker.ts";
import type { Schema } from "./json-schema.ts";
import { declaredProperty, otherProperties, propertySchema, type Shape, shapeOf } from "./shape.ts";
import { canHold, type Variant, variantsOf } from "./variants.ts";

/** Required fields can recurse forever, so a new value has a limit on its number of fields. */
const newBudget = () => ({ parts: 100 });

/** The value of a newly added field: the schema's default, or else a minimal value. */
export function initialValue(schema: Schema, checker: Checker, budget = newBudget()): Json {
  const shape = shapeOf(schema, undefined, checker);
  const variants = variantsOf(shape, undefined, checker);
  const given = shape.default;
  if (given !== undefined && variants.some((variant) => canHold(variant, given))) return given;
  const first = variants.find((variant) => variant.kind !== "null");
  return first ? initialOfVariant(first, checker, budget) : null;
}

function initialOfVariant(variant: Variant, checker: Checker, budget = newBudget()): Json {
  const { kind, shape, choices } = variant;
  const given = shape.default;
  if (given !== undefined && canHold(variant, given) && !variant.branch?.properties) return given;
  const child = (schema: Schema) => initialValue(schema, checker, budget);
  function takeFromBudget<Part>(parts: Part[]): Part[] {
    const affordable = parts.slice(0, budget.parts);
    budget.parts -= affordable.length;
    return affordable;
  }
  switch (kind) {
    case "choice":
      return choices[0]?.value ?? null;
    case "boolean":
      return false;
    case "integer":
    case "number":
      return nearestToZero(shape);
    case "array": {
      const slots = takeFromBudget(shape.prefixItems?.slice(0, shape.minItems ?? 0) ?? []);
      return slots.map(child);
    }
    case "object": {
      if (shape["x-control"] === "file") return null;
      const needed = [...constantsOf(variant, checker).keys(), ...(shape.required ?? [])];
      const keys = takeFromBudget([...new Set(needed)]);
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
  const min = Math.max(shape.minimum ?? -Infinity, (shape.exclusiveMinimum ?? -Infinity) + step);
  const max = Math.min(shape.maximum ?? Infinity, (shape.exclusiveMaximum ?? Infinity) - step);
  return Math.min(Math.max(0, min), max);
}

/** A union branch's discriminators: the properties that it fixes to one value. */
export function constantsOf({ branch }: Variant, checker: Checker): Map<string, Json> {
  const constants = new Map<string, Json>();
  for (const [key, schema] of Object.entries(branch?.properties ?? {})) {
    const [only, ...others] = shapeOf(schema, undefined, checker).enum ?? [];
    if (only !== undefined && others.length === 0) constants.set(key, only);
  }
  return constants;
}

interface Switch {
  value: Json;
  from: Variant | undefined;
  to: Variant;
  /** What the value was when this variant was last chosen. */
  remembered: Json | undefined;
}

/** The value after switching a union's variant. Drops fields that only the old branch has. */
export function switchVariant({ value, from, to, remembered }: Switch, checker: Checker): Json {
  const start = remembered === undefined ? initialOfVariant(to, checker) : remembered;
  if (!isJsonObject(start) || !isJsonObject(value)) return start;
  const names = (branch: Shape | undefined, key: string) =>
    branch !== undefined &&
    (declaredProperty(branch, key) !== undefined ||
      typeof otherProperties(branch) === "object" ||
      branch.required?.includes(key));

  const kept = Object.entries(value).filter(([key, child]) => {
    const schema = propertySchema(to.shape, key);
    if (names(to.branch, key)) return checker.matches(schema, child);
    if (to.branch && otherProperties(to.branch) === false) return false;
    return (
      declaredProperty(to.shape, key) !== undefined ||
      (schema !== false && !names(from?.branch, key))
    );
  });
  return { ...start, ...Object.fromEntries(kept) };
}
