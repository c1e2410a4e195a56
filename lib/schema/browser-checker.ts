// Ajv compiles each schema into a function, which a page's Content-Security-Policy may forbid. This
// validator interprets the schema instead. Its errors are put into Ajv's form, to get the same words.
import { type Schema as LibraryInput, type OutputUnit, validate } from "@cfworker/json-schema";
import type { ErrorObject } from "ajv";
import { isJsonObject, type Json } from "../shared/json/json.ts";
import { getPath } from "../shared/json/path.ts";
import { adaptSchema, NOTHING } from "./browser-schema.ts";
import { type Checker, createChecker } from "./checker.ts";
import type { Schema, SchemaObject } from "./json-schema.ts";
import { followReference } from "./subschemas.ts";

/** Recursive unions take exponential time, and a schema may refer to itself without end. */
const MAX_REFERENCES = 20_000;

/** An error of one of these only says that the errors after it are inside. */
const WRAPPERS = /^(\$ref|allOf|if|dependentSchemas|propertyNames|(\w+P|p)roperties|(\w+I|i)tems)$/;
const LIMITS = /^(min|max|unique)/;
const WITH_NAMED_CHILDREN = /^(allOf|prefixItems|properties|patternProperties|dependentSchemas)$/;

const stepsOf = (pointer: string) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => decodeURIComponent(step).replaceAll("~1", "/").replaceAll("~0", "~"));

/** The validator's errors. If it gives up there are none, since the server decides anyway. */
function findErrors(root: Schema, schema: Schema, value: Json, firstOnly: boolean): OutputUnit[] {
  let followed = 0;
  const definitions = new Proxy<Record<string, LibraryInput>>(
    {},
    {
      get(_, reference) {
        followed++;
        if (followed > MAX_REFERENCES) throw new RangeError("Too many references");
        return adaptSchema(followReference(root, String(reference)));
      },
    },
  );
  try {
    // The library has a type of its own for the same keywords.
    const adapted = adaptSchema(schema) as LibraryInput;
    return validate(value, adapted, "2020-12", definitions, firstOnly).errors;
  } catch {
    return [];
  }
}

/** The schema that has the failed keyword. Undefined for one attempt of a union or of `contains`. */
function findFailedSchema(root: Schema, start: Schema, location: string) {
  const steps = stepsOf(location);
  let parent = adaptSchema(start);
  let isAboutName = false;
  while (steps.length > 1) {
    const keyword = steps.shift() ?? "";
    if (["anyOf", "oneOf", "contains"].includes(keyword)) return undefined;
    isAboutName ||= keyword === "propertyNames";
    const child = Reflect.get(parent, keyword);
    if (keyword === "$ref") parent = adaptSchema(followReference(root, child));
    else parent = WITH_NAMED_CHILDREN.test(keyword) ? child[steps.shift() ?? ""] : child;
  }
  return { parent, isAboutName };
}

function missingKeys(keyword: string, schema: SchemaObject, data: Json | undefined): string[] {
  const has = (key: string) => isJsonObject(data) && Object.hasOwn(data, key);
  const needed =
    keyword === "required"
      ? schema.required
      : Object.entries(schema.dependentRequired ?? {}).flatMap(([key, keys]) =>
          has(key) ? keys : [],
        );
  return needed?.filter((key) => !has(key)) ?? [];
}

/** The value at a JSON pointer, whose steps into a list are text too. */
const valueAt = (value: Json, steps: string[]) =>
  steps.reduce<Json | undefined>(
    (inner, step) => getPath(inner ?? null, [Array.isArray(inner) ? Number(step) : step]),
    value,
  );

function toAjvErrors(root: Schema, start: Schema, value: Json, unit: OutputUnit): ErrorObject[] {
  const isWrapper = WRAPPERS.test(unit.keyword) && !LIMITS.test(unit.keyword);
  const place = isWrapper ? undefined : findFailedSchema(root, start, unit.keywordLocation);
  if (!place) return [];
  const { parent, isAboutName } = place;
  const steps = stepsOf(unit.instanceLocation);
  const propertyName = isAboutName ? steps.at(-1) : undefined;
  const pointer = decodeURIComponent(unit.instanceLocation.slice(1));
  const data = propertyName ?? valueAt(value, steps) ?? null;
  const keyword =
    parent === NOTHING ? "false schema" : unit.keyword.replace(/^m..C(?=ontains)/, "c");
  const schema = Reflect.get(parent, keyword);

  const passes = (branch: Schema) => findErrors(root, branch, data, true).length === 0;
  const { pattern, format, minContains = 1, maxContains } = parent;
  const passingSchemas = keyword === "oneOf" && parent.oneOf?.some(passes) ? [] : undefined;
  const error = {
    keyword,
    schema,
    data,
    propertyName,
    parentSchema: parent,
    schemaPath: "",
    instancePath: isAboutName ? pointer.slice(0, pointer.lastIndexOf("/")) : pointer,
    params: { limit: schema, pattern, format, minContains, maxContains, passingSchemas },
  };
  if (keyword !== "required" && keyword !== "dependentRequired") return [error];
  return missingKeys(keyword, parent, data).map((missingProperty) => ({
    ...error,
    params: { missingProperty },
  }));
}

/** A checker for the browser. `root` must be in normal form. */
export function createBrowserChecker(root: Schema): Checker {
  function rawErrors(schema: Schema, value: Json): ErrorObject[] {
    // The validator has one error for each missing key, and each of those gives them all here.
    const distinct = findErrors(root, schema, value, false).map(
      (unit) => [`${unit.keywordLocation} ${unit.instanceLocation}`, unit] as const,
    );
    return [...new Map(distinct).values()].flatMap((unit) =>
      toAjvErrors(root, schema, value, unit),
    );
  }
  return {
    ...createChecker(root, () => ({ rawErrors, listsAttempts: false })),
    matches: (schema, value) => findErrors(root, schema, value, true).length === 0,
  };
}
