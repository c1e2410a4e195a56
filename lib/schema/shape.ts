import { equalJson, isJsonObject, type Json, own } from "../shared/json/json.ts";
import type { Checker } from "./checker.ts";
import { compilePattern, type JsonType, type Schema, type SchemaObject } from "./json-schema.ts";

/**
 * A schema flattened for one value: references resolved, `allOf` merged, and conditions evaluated.
 * It is used to build a form. Validation uses the checker instead.
 */
export interface Shape extends SchemaObject {
  type?: JsonType[];
  /** Each `oneOf` and `anyOf` that applies. */
  unions: Schema[][];
  /** The name of the definition that this came from. */
  name?: string;
}

export function allowsNothing({ type, enum: choices }: Shape): boolean {
  return type?.length === 0 || choices?.length === 0;
}

export function shapeOf(
  schema: Schema,
  value: Json | undefined,
  checker: Checker,
  inside: readonly Schema[] = [],
): Shape {
  if (schema === true || inside.includes(schema)) return { unions: [] };
  if (schema === false || equalJson(schema.not, {})) return { type: [], unions: [] };
  const { $ref, allOf = [], anyOf, oneOf, type, const: constant, ...rest } = schema;
  const shape: Shape = {
    ...rest,
    ...(type !== undefined && { type: [type].flat() }),
    ...(constant !== undefined && { enum: [constant] }),
    ...($ref !== undefined && { name: $ref.slice($ref.indexOf(".") + 1) }),
    unions: [oneOf, anyOf, typeSwitch(schema)].filter((union) => union !== undefined),
  };
  const applying = [
    ...($ref === undefined ? [] : [checker.follow($ref)]),
    ...allOf,
    ...conditionals(schema, value, checker),
  ];
  return applying.reduce<Shape>(
    (merged, part) => mergeShapes(merged, shapeOf(part, value, checker, [...inside, schema])),
    shape,
  );
}

/** Treats an `if` that tests only `type`, and has both `then` and `else`, as a union. */
function typeSwitch({ if: test, then, else: otherwise }: SchemaObject): Schema[] | undefined {
  const isOnType = typeof test === "object" && Object.keys(test).join() === "type";
  return isOnType && then && otherwise ? [both(test, then), otherwise] : undefined;
}

function conditionals(schema: SchemaObject, value: Json | undefined, checker: Checker): Schema[] {
  if (value === undefined) return [];
  const test = typeSwitch(schema) ? undefined : schema.if;
  const outcome = test !== undefined && (checker.matches(test, value) ? "then" : "else");
  const keys = isJsonObject(value) ? Object.keys(value) : [];
  const required = keys.flatMap((key) => own(schema.dependentRequired, key) ?? []);
  return [
    outcome ? schema[outcome] : undefined,
    ...keys.map((key) => own(schema.dependentSchemas, key)),
    required.length > 0 ? { required } : undefined,
  ].filter((part) => part !== undefined);
}

/** The intersection of two shapes. For annotations such as `title`, the first shape wins. */
export function mergeShapes(a: Shape, b: Shape): Shape {
  const merged: Shape = { ...b, ...a, unions: [...a.unions, ...b.unions] };
  if (a.type && b.type) merged.type = commonTypes(a.type, b.type);
  if (a.enum && b.enum) merged.enum = a.enum.filter((x) => b.enum?.some((y) => equalJson(x, y)));
  if (a.required && b.required) merged.required = [...new Set([...a.required, ...b.required])];
  for (const keyword of ["items", "additionalProperties", "propertyNames"] as const) {
    if (a[keyword] !== undefined) merged[keyword] = both(a[keyword], b[keyword]);
  }
  for (const keyword of ["properties", "patternProperties"] as const) {
    const first = a[keyword];
    const second = b[keyword];
    if (!first || !second) continue;
    const entries = Object.entries({ ...first, ...second });
    merged[keyword] = Object.fromEntries(
      entries.map(([key]) => [key, both(own(first, key) ?? true, own(second, key))]),
    );
  }
  return merged;
}

function commonTypes(a: JsonType[], b: JsonType[]): JsonType[] {
  const within = (types: JsonType[]) => (type: JsonType) =>
    types.includes(type) || (type === "integer" && types.includes("number"));
  return [...new Set([...a.filter(within(b)), ...b.filter(within(a))])];
}

const pairs = new WeakMap<SchemaObject, WeakMap<SchemaObject, Schema>>();

/** `allOf` of two schemas. Memoized, so that the form can skip unchanged fields by identity. */
function both(a: Schema, b: Schema = true): Schema {
  if (a === false || b === true || a === b) return a;
  if (b === false || a === true) return b;
  const withA = pairs.get(a) ?? new WeakMap<SchemaObject, Schema>();
  const pair = withA.get(b) ?? { allOf: [a, b] };
  pairs.set(a, withA.set(b, pair));
  return pair;
}

/** The schema that `properties` and `patternProperties` give a key, if they give it one. */
export function declaredProperty(shape: SchemaObject, key: string): Schema | undefined {
  const schemas = Object.entries(shape.patternProperties ?? {})
    .filter(([pattern]) => compilePattern(pattern).test(key))
    .map(([, schema]) => schema);
  const named = own(shape.properties, key);
  if (named === undefined && schemas.length === 0) return undefined;
  return schemas.reduce((all, schema) => both(all, schema), named ?? true);
}

export function otherProperties(shape: SchemaObject): Schema {
  return shape.additionalProperties ?? shape.unevaluatedProperties ?? true;
}

export function propertySchema(shape: SchemaObject, key: string): Schema {
  return declaredProperty(shape, key) ?? otherProperties(shape);
}

export function itemSchema(shape: SchemaObject, index: number): Schema {
  return shape.prefixItems?.[index] ?? shape.items ?? shape.unevaluatedItems ?? true;
}
