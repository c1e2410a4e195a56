import { equalJson, isJsonObject, type Json, own } from "../shared/json/json.ts";
import type { Checker } from "./checker.ts";
import { isOfType, type JsonType, type Schema } from "./json-schema.ts";
import {
  allowsNothing,
  declaredProperty,
  mergeShapes,
  otherProperties,
  type Shape,
  shapeOf,
} from "./shape.ts";

export interface Choice {
  value: Json;
  label?: string | undefined;
  description?: string | undefined;
  /** Allowed, but not offered. */
  deprecated?: boolean | undefined;
}

/** One of the kinds of value that a schema allows, each of which needs a different control. */
export interface Variant {
  /** Stays the same while the value is edited. */
  id: string;
  kind: JsonType | "choice" | "any";
  shape: Shape;
  /** The shape of the union's branch alone, without the surrounding schema. */
  branch: Shape | undefined;
  /** The branches that a value of this variant matches. */
  tests: Schema[];
  /** The values of a "choice", or suggestions for a "string". */
  choices: Choice[];
}

type PartialVariant = Omit<Variant, "kind" | "choices">;

const MAX_NESTED_UNIONS = 8;
const SHAPING = [
  "type",
  "enum",
  "properties",
  "patternProperties",
  "items",
  "prefixItems",
] as const;

/** The variants of a shape: its unions' branches and its types, with similar ones merged. */
export function variantsOf(shape: Shape, value: Json | undefined, checker: Checker): Variant[] {
  function expand(partial: PartialVariant): Variant[] {
    // A union whose branches only add constraints, such as "a or b is required", needs no picker.
    const [union, ...others] = partial.shape.unions.filter((branches) =>
      branches.some((branch) => isShaping(shapeOf(branch, value, checker))),
    );
    if (!union || partial.tests.length >= MAX_NESTED_UNIONS) return byType(partial);

    // Only the first union is offered, to avoid listing every combination. The current value
    // selects the branch of each other union.
    let base: Shape = { ...partial.shape, unions: [] };
    for (const other of others) {
      if (value === undefined) break;
      const options = expand({ ...partial, shape: { ...base, unions: [other] } });
      base = bestVariant(options, value, checker)?.shape ?? base;
    }
    const mixins = asMixins(union.map((test) => shapeOf(test, value, checker)));
    if (mixins) return byType({ ...partial, shape: mixins.reduce(mergeShapes, base) });
    return union.flatMap((test, index) => {
      if (partial.tests.includes(test)) return [];
      const branch = shapeOf(test, value, checker);
      return expand({
        id: `${partial.id}.${index}`,
        shape: mergeShapes({ ...base, unions: [] }, branch),
        branch,
        tests: [...partial.tests, test],
      });
    });
  }
  return mergeSimilar(expand({ id: "", shape, branch: undefined, tests: [] }));
}

/** Returns the branches if each only adds its own optional fields. They then form one object. */
function asMixins(branches: Shape[]): Shape[] | undefined {
  const keys = branches.flatMap((branch) => Object.keys(branch.properties ?? {}));
  const isOpen = (branch: Shape) =>
    branch.properties &&
    !branch.required?.length &&
    branch.unions.length === 0 &&
    otherProperties(branch) === true &&
    (branch.type?.join() ?? "object") === "object";
  return branches.every(isOpen) && new Set(keys).size === keys.length ? branches : undefined;
}

function isShaping(shape: Shape): boolean {
  return (
    shape.unions.length > 0 ||
    typeof shape.additionalProperties === "object" ||
    SHAPING.some((keyword) => shape[keyword] !== undefined)
  );
}

function byType(partial: PartialVariant): Variant[] {
  const { shape, branch } = partial;
  if (allowsNothing(shape)) return [];
  if (shape.enum) {
    const labels = new Map(shape["x-labels"]?.map((label) => [JSON.stringify(label.const), label]));
    const whole = shape.enum.length === 1 ? branch : undefined;
    const choices = [...new Map(shape.enum.map((value) => [JSON.stringify(value), value]))]
      .filter(([, value]) => shape.type?.some((type) => isOfType(value, type)) ?? true)
      .map(([text, value]) => {
        const { title, description, deprecated } = labels.get(text) ?? whole ?? {};
        return { value, label: title, description, deprecated };
      });
    return [{ ...partial, kind: "choice", choices }];
  }
  const kinds = shape.type ?? [impliedKind(shape)];
  return kinds.map((kind) => ({ ...partial, id: `${partial.id}:${kind}`, kind, choices: [] }));
}

function impliedKind(shape: Shape): Variant["kind"] {
  const has = (...keywords: (keyof Shape)[]) => keywords.some((k) => shape[k] !== undefined);
  if (has("properties", "patternProperties", "additionalProperties")) return "object";
  if (has("items", "prefixItems")) return "array";
  if (has("pattern", "format", "minLength", "maxLength")) return "string";
  return has("minimum", "maximum", "multipleOf") ? "number" : "any";
}

const PICKED_FORMATS = ["date", "date-time", "duration", "color"];

/** The name of a string's special control or format, if that control can't show every string. */
export function specialText({ kind, shape }: Variant): string | undefined {
  if (kind !== "string") return undefined;
  const control = shape["x-control"] === "textarea" ? undefined : shape["x-control"];
  return control ?? PICKED_FORMATS.find((format) => format === shape.format);
}

/** Merges variants that can share a control: strings share a text box, and constants a list. */
function mergeSimilar(all: Variant[]): Variant[] {
  const joined: Variant[] = [];
  const family = (variant: Variant) =>
    specialText(variant) ?? (variant.kind === "integer" ? "number" : variant.kind);
  for (const variant of all) {
    const index = joined.findIndex((other) => family(other) === family(variant));
    const similar =
      variant.kind === "object" || variant.kind === "array" ? undefined : joined[index];
    if (!similar) {
      joined.push(variant);
      continue;
    }
    const format = similar.shape.format === variant.shape.format ? similar.shape.format : undefined;
    const added = variant.choices.filter((choice) => !hasChoice(similar, choice.value));
    joined[index] = {
      ...similar,
      kind: similar.kind === variant.kind ? similar.kind : "number",
      shape: { ...similar.shape, format },
      branch: undefined,
      tests: [],
      choices: [...similar.choices, ...added],
    };
  }
  return absorbChoices(joined);
}

function absorbChoices(variants: Variant[]): Variant[] {
  const ofKind = (kind: Variant["kind"]) =>
    variants.find((variant) => variant.kind === kind && !specialText(variant));
  const choice = ofKind("choice");
  const text = ofKind("string");
  const flag = ofKind("boolean");
  const none = ofKind("null");
  const without = (...gone: (Variant | undefined)[]) => variants.filter((v) => !gone.includes(v));

  if (choice && text && choice.choices.every(({ value }) => typeof value === "string")) {
    return without(choice).map((v) => (v === text ? { ...text, choices: choice.choices } : v));
  }
  const list = choice ?? (none && flag);
  if (!list) return variants;
  const values = [...(flag ? [true, false] : []), ...(none ? [null] : [])];
  const extra = values.filter((value) => !hasChoice(list, value)).map((value) => ({ value }));
  const whole: Variant = { ...list, kind: "choice", choices: [...list.choices, ...extra] };
  return variants.map((v) => (v === list ? whole : v)).filter((v) => v !== flag && v !== none);
}

function hasChoice({ choices }: Variant, value: Json): boolean {
  return choices.some((choice) => equalJson(choice.value, value));
}

/** Whether the variant's control can show the value without changing it. */
export function canHold(variant: Variant, value: Json): boolean {
  if (variant.kind === "choice") return hasChoice(variant, value);
  if (variant.shape["x-control"] === "file" && value === null) return true;
  if (variant.kind === "integer") return typeof value === "number";
  return variant.kind === "any" || isOfType(value, variant.kind);
}

/**
 * The variant that a value belongs to, or undefined if no control can show it. `current` is kept
 * unless another fits better, so that a form does not jump while a value is half typed.
 */
export function bestVariant(variants: Variant[], value: Json, checker: Checker, current?: string) {
  const holding = variants.filter((variant) => canHold(variant, value));
  if (holding.length <= 1) return holding[0];
  const ranked = holding
    .map((variant) => ({ variant, fit: fit(variant, value, checker) }))
    .sort((a, b) => b.fit - a.fit);
  const isValid = ({ variant }: (typeof ranked)[number]) =>
    variant.kind !== "any" && variant.tests.every((test) => checker.matches(test, value));
  const best = ranked.find(isValid) ?? ranked[0];
  const kept = ranked.find(({ variant }) => variant.id === current);
  const keep = kept && best && (kept.fit >= best.fit || kept.variant.kind !== "object");
  return (keep ? kept : best)?.variant;
}

/** Scores a variant by how many of the value's keys it declares. A wrong constant costs heavily. */
function fit({ kind, shape }: Variant, value: Json, checker: Checker): number {
  if (kind === "any") return Number.NEGATIVE_INFINITY;
  // A matching constant is the best fit. A lookup, which accepts any id, is the worst.
  if (!isJsonObject(value))
    return Number(kind === "choice") - Number(shape["x-control"] === "lookup");
  const isMap = typeof otherProperties(shape) === "object";
  return Object.keys(value).reduce((sum, key) => {
    const schema = declaredProperty(shape, key);
    if (schema === undefined) return isMap ? sum + 1 : sum;
    const choices = shapeOf(schema, undefined, checker).enum;
    const contradicted = choices?.every((choice) => !equalJson(choice, own(value, key)));
    return sum + (contradicted ? -100 : 1);
  }, 0);
}
