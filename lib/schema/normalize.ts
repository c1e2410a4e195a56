import { definitionError } from "../shared/errors/definition-errors.ts";
import {
  equalJson,
  findDuplicate,
  isJsonObject,
  type Json,
  type JsonObject,
  own,
} from "../shared/json/json.ts";
import { DEFS_PREFIX, ROOT_ID, type Schema } from "./json-schema.ts";
import { type DynamicScope, type Located, References } from "./references.ts";

const words = (text: string) => text.split(" ");

// Drafts 04 and 06 get draft 07's keywords too: real schemas that name them rely on `const` and
// `if`.
const ASSERTIONS = words(
  "type enum const minimum maximum multipleOf minLength maxLength pattern format " +
    "minItems maxItems uniqueItems required minProperties maxProperties",
);
const SUBSCHEMAS = words("not if then else contains additionalProperties propertyNames");
const RECENT_ASSERTIONS = words("minContains maxContains dependentRequired");
const RECENT_SUBSCHEMAS = words("unevaluatedItems unevaluatedProperties");

const ANNOTATIONS: Record<string, (value: Json) => boolean> = {
  title: (value) => typeof value === "string",
  description: (value) => typeof value === "string",
  default: () => true,
  examples: Array.isArray,
  deprecated: (value) => value === true,
  readOnly: (value) => value === true,
  "x-control": (value) => typeof value === "string",
  "x-zod": (value) => value === true,
  "x-field": Number.isInteger,
  "x-limits": (value) => isJsonObject(value) && Array.isArray(value.types),
};

/**
 * Rewrites a schema of any supported draft as draft 2020-12 with the same meaning, so that one
 * validator and one form serve them all. Ids and unknown keywords are dropped, and every
 * reference names one of the root's `$defs`.
 */
export function normalizeSchema(document: Json): Schema {
  const references = new References(document);
  // One schema means different things in different dynamic scopes, so each pair gets a name.
  const names = new Map<Json, Map<string, string>>();
  const $defs: JsonObject = {};
  let defined = 0;

  function define(target: Located, reference: string, scope: DynamicScope): JsonObject {
    const byScope = names.get(target.node) ?? new Map<string, string>();
    const scopeId = [...scope]
      .map(([anchor, { base }]) => `${base}#${anchor}`)
      .sort()
      .join();
    let name = byScope.get(scopeId);
    if (name === undefined) {
      // Keep the reference's last segment, which is often the only name that a union's branch has.
      name = `${defined}.${/[\w-]*$/.exec(reference)?.[0]}`;
      defined++;
      byScope.set(scopeId, name);
      names.set(target.node, byScope);
      $defs[name] = convert(target, scope);
    }
    return { $ref: DEFS_PREFIX + name };
  }

  function convert(at: Located, outer: DynamicScope): Json {
    const scope = references.widen(outer, at);
    const { node, draft } = at;
    if (typeof node === "boolean") return node;
    if (!isJsonObject(node)) throw definitionError("not_a_schema", { value: node });

    const annotations = pick(node, Object.keys(ANNOTATIONS), (value, keyword) =>
      ANNOTATIONS[keyword]?.(value) ? value : undefined,
    );
    const { $ref } = node;
    const target =
      typeof $ref === "string" ? define(references.resolve($ref, at), $ref, scope) : {};
    if ($ref !== undefined && typeof $ref !== "string")
      throw definitionError("wrong_keyword", { keyword: "$ref", type: "string" });
    if ($ref !== undefined && draft <= 7) return { ...annotations, ...target };

    const child = (value: Json) => convert(references.enter(at, value), scope);
    const schema = withProtoPattern(
      foldChoices({ ...annotations, ...target, ...plainKeywords(at, node, child) }),
    );
    const dynamic = draft === 2019 ? node.$recursiveRef : draft === 2020 && node.$dynamicRef;
    const more = [
      ...dependencies(node, child),
      ...(typeof dynamic === "string"
        ? [define(references.resolveDynamic(dynamic, at, scope), dynamic, scope)]
        : []),
    ];
    return more.length ? { ...schema, allOf: [schema.allOf ?? [], more].flat() } : schema;
  }

  const root = convert(references.root, new Map());
  // Keyword values are not checked here. Ajv checks them when it compiles the result.
  return (isJsonObject(root) && defined > 0 ? { $id: ROOT_ID, ...root, $defs } : root) as Schema;
}

type Convert = (node: Json) => Json;

/** The keywords that need no reference to be resolved, as draft 2020-12 writes them. */
function plainKeywords(at: Located, node: JsonObject, child: Convert): JsonObject {
  const recent = (keywords: string[]) => (at.draft >= 2019 ? keywords : []);
  const maps = ["properties", "patternProperties", ...recent(["dependentSchemas"])];
  return {
    ...pick(node, [...ASSERTIONS, ...recent(RECENT_ASSERTIONS)], (value) => value),
    ...pick(node, [...SUBSCHEMAS, ...recent(RECENT_SUBSCHEMAS)], child),
    ...pick(node, ["allOf", "anyOf", "oneOf"], (list, keyword) => mapList(list, keyword, child)),
    ...pick(node, maps, (map, keyword) => mapValues(map, keyword, child)),
    ...exclusiveLimits(node),
    ...items(at, node, child),
    ...nonEmpty(node, at.draft),
  };
}

const LABELLING = new Set(["const", ...Object.keys(ANNOTATIONS)]);

/** Converts a union of constants to an `enum` with labels, which is much faster to validate. */
function foldChoices(schema: JsonObject): JsonObject {
  const keyword = schema.oneOf ? "oneOf" : "anyOf";
  const { [keyword]: union, ...rest } = schema;
  if (!Array.isArray(union) || !union.every(isJsonObject)) return schema;
  const isConstant = (branch: JsonObject) =>
    "const" in branch && Object.keys(branch).every((key) => LABELLING.has(key));
  const values = union.map((branch) => branch.const ?? null);
  if (!union.every(isConstant) || findDuplicate(values)) return schema;
  const listed = rest.enum;
  const allowed = Array.isArray(listed)
    ? values.filter((value) => listed.some((other) => equalJson(value, other)))
    : values;
  return { ...rest, enum: allowed, "x-labels": union };
}

/** Ajv skips a property named `__proto__`, but not a pattern that matches it. */
function withProtoPattern(schema: JsonObject): JsonObject {
  const { properties, patternProperties } = schema;
  const proto = isJsonObject(properties) ? own(properties, "__proto__") : undefined;
  if (proto === undefined) return schema;
  const patterns = isJsonObject(patternProperties) ? patternProperties : {};
  return { ...schema, patternProperties: { ...patterns, "^(?:__proto__)$": proto } };
}

/** Draft 04 writes `minimum: 0, exclusiveMinimum: true`; later ones write `exclusiveMinimum: 0`. */
function exclusiveLimits(node: JsonObject): JsonObject {
  return pick(node, ["exclusiveMinimum", "exclusiveMaximum"], (value, keyword) => {
    if (typeof value !== "boolean") return value;
    return value ? node[keyword === "exclusiveMinimum" ? "minimum" : "maximum"] : undefined;
  });
}

function items({ draft }: Located, node: JsonObject, child: Convert): JsonObject {
  // A list under `items` has no meaning in 2020-12, so it can only be the older way to write a
  // tuple.
  const [tuple, rest] = Array.isArray(node.items)
    ? [node.items, node.additionalItems]
    : [draft === 2020 ? node.prefixItems : undefined, node.items];
  return {
    ...(tuple !== undefined && { prefixItems: mapList(tuple, "prefixItems", child) }),
    ...(rest !== undefined && { items: child(rest) }),
  };
}

/**
 * Adds the `minItems: 1` that `contains` implies. Without it, Ajv wrongly accepts an empty list
 * after validating a list that had a match.
 */
function nonEmpty({ contains, minContains, minItems }: JsonObject, draft: number): JsonObject {
  const needsItem = contains !== undefined && !(draft >= 2019 && minContains === 0);
  return needsItem && !minItems ? { minItems: 1 } : {};
}

/** `dependencies` became `dependentRequired` and `dependentSchemas`. */
function dependencies(node: JsonObject, child: Convert): JsonObject[] {
  if (!isJsonObject(node.dependencies)) return [];
  return Object.entries(node.dependencies).map(
    ([name, needs]): JsonObject =>
      Array.isArray(needs)
        ? { dependentRequired: { [name]: needs } }
        : { dependentSchemas: { [name]: child(needs) } },
  );
}

function pick(
  node: JsonObject,
  keywords: string[],
  convert: (value: Json, keyword: string) => Json | undefined,
): JsonObject {
  const picked: JsonObject = {};
  for (const keyword of keywords) {
    const value = node[keyword] === undefined ? undefined : convert(node[keyword], keyword);
    if (value !== undefined) picked[keyword] = value;
  }
  return picked;
}

function mapList(list: Json, keyword: string, child: Convert): Json[] {
  if (!Array.isArray(list)) throw definitionError("wrong_keyword", { keyword, type: "array" });
  return list.map((item) => child(item));
}

function mapValues(map: Json, keyword: string, child: Convert): JsonObject {
  if (!isJsonObject(map)) throw definitionError("wrong_keyword", { keyword, type: "object" });
  return Object.fromEntries(Object.entries(map).map(([name, value]) => [name, child(value)]));
}
