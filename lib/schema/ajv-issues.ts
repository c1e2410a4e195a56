import type { ErrorObject } from "ajv";
import { choiceMessage, issueMessage } from "../shared/errors/create-message.ts";
import type { ValueIssue } from "../shared/errors/issues.ts";
import type { Message } from "../shared/errors/message.ts";
import type { Json, Path } from "../shared/json/json.ts";
import { findDuplicate } from "../shared/json/json.ts";
import { getPath } from "../shared/json/path.ts";
import { hasProperties } from "../shared/json/property.ts";
import type { Schema, SchemaObject } from "./json-schema.ts";

export interface Probes {
  /** The unprocessed errors for a subschema, in Ajv's form. */
  rawErrors(schema: Schema, value: Json): ErrorObject[];
  /** Whether the error of a union or of `contains` comes after the errors of its attempts. */
  listsAttempts: boolean;
  /** The errors of the referenced schema, which Ajv reports as a single `$ref` error. */
  errorsOfRef(reference: string, value: Json): ErrorObject[] | undefined;
  /** The errors that a single error stands for, if it is of a keyword that reports only one. */
  errorsBehind?(error: ErrorObject, value: Json): ErrorObject[] | undefined;
}

const MAX_ISSUES = 100;

/** Turns Ajv's errors into plain words, each at the field that a person has to fix. */
export function explainErrors(errors: ErrorObject[], value: Json) {
  const issues = new Map<string, ValueIssue>();
  for (const error of errors) {
    const issue = explain(error, pathFromPointer(error.instancePath, value));
    if (issue) issues.set(JSON.stringify(issue), issue);
    if (issues.size === MAX_ISSUES) break;
  }
  return [...issues.values()];
}

/** Ajv lists the errors of every branch of a failed union. This keeps only the closest branch's. */
export function withNearestBranches(errors: ErrorObject[], probes: Probes): ErrorObject[] {
  const kept: ErrorObject[][] = [];
  for (let index = errors.length - 1; index >= 0; index--) {
    const error = errors[index];
    if (!error) continue;
    const { anyOf, oneOf, contains }: SchemaObject = error.parentSchema ?? {};
    // `data` is a part of the JSON value that Ajv was given, so the cast is safe.
    const data = error.data as Json;
    const branches = { anyOf, oneOf }[error.keyword];
    if (branches) {
      const attempts = branches.map((branch) => probes.rawErrors(branch, data));
      // A oneOf stops at its second match; the errors of the branches tried come just before it.
      const tried: number = error.params.passingSchemas?.[1] ?? branches.length;
      if (probes.listsAttempts) index -= attempts.slice(0, tried).flat().length;
      kept.push(nearest(error, attempts, probes));
    } else if (error.keyword === "contains" && contains !== undefined && Array.isArray(data)) {
      if (probes.listsAttempts && error.params.maxContains === undefined) {
        index -= data.flatMap((item) => probes.rawErrors(contains, item)).length;
      }
      kept.push([error]);
    } else {
      const inner =
        error.keyword === "$ref"
          ? probes.errorsOfRef(String(error.schema), data)
          : probes.errorsBehind?.(error, data);
      kept.push(inner ? inside(error, inner) : [error]);
    }
  }
  return kept.reverse().flat();
}

function inside(outer: ErrorObject, errors: ErrorObject[]): ErrorObject[] {
  return errors.map((error) => ({
    ...error,
    instancePath: outer.instancePath + error.instancePath,
  }));
}

function nearest(union: ErrorObject, attempts: ErrorObject[][], probes: Probes): ErrorObject[] {
  if (union.params.passingSchemas) return [union];
  const branches = attempts.map((errors) => withNearestBranches(errors, probes));
  const atRoot = (keywords: string[]) => (error: ErrorObject) =>
    error.instancePath === "" && keywords.includes(error.keyword);
  const [best] = branches
    .filter((errors) => !errors.some(atRoot(["type", "const", "enum", "false schema", "$ref"])))
    .sort((a, b) => distance(a) - distance(b));
  if (best) return inside(union, best);

  const choices = branches.map((errors) => errors.find(atRoot(["const", "enum"])));
  if (choices.every((error) => error !== undefined)) {
    return [{ ...union, keyword: "enum", schema: choices.flatMap((error) => error.schema) }];
  }
  const types = branches.map((errors) => errors.find(atRoot(["type"])));
  if (types.every((error) => error !== undefined)) {
    return [{ ...union, keyword: "type", schema: [...new Set(types.flatMap((e) => e.schema))] }];
  }
  return [union];
}

/** Scores a union branch, lowest best. A wrong constant nearly always means the wrong branch. */
function distance(errors: ErrorObject[]): number {
  const isConstant = ({ keyword, schema }: ErrorObject) =>
    keyword === "const" || (keyword === "enum" && [schema].flat().length === 1);
  return errors.reduce((sum, error) => sum + (isConstant(error) ? 10 : 1), 0);
}

function pathFromPointer(pointer: string, value: Json): Path {
  const path: (string | number)[] = [];
  for (const escaped of pointer.split("/").slice(1)) {
    const step = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
    path.push(Array.isArray(getPath(value, path)) ? Number(step) : step);
  }
  return path;
}

function explain(error: ErrorObject, path: Path): ValueIssue | undefined {
  const { keyword, params, propertyName, data } = error;
  if (keyword === "if" || keyword === "propertyNames") return undefined;
  if (propertyName !== undefined) {
    return {
      path: [...path, propertyName],
      ...issueMessage("wrong_name", { reason: messageFor(error) }),
    };
  }
  if (params.missingProperty !== undefined) {
    return { path: [...path, params.missingProperty], ...issueMessage("required") };
  }
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  if (extra !== undefined) return { path: [...path, extra], ...issueMessage("not_allowed") };
  const repeat = keyword === "uniqueItems" && Array.isArray(data) && findDuplicate(data);
  if (repeat)
    return {
      path: [...path, repeat.index],
      ...issueMessage("duplicate_item", { firstIndex: repeat.first }),
    };
  return { path, ...messageFor(error) };
}

function messageFor({ keyword, params, schema, data }: ErrorObject): Message {
  if (data === "" && (keyword === "format" || keyword === "pattern"))
    return issueMessage("too_short", { limit: 1 });
  const { limit } = params;
  switch (keyword) {
    case "type":
      return issueMessage("wrong_type", { types: [schema].flat().map(String) });
    case "const":
      return choiceMessage([schema]);
    case "enum":
      return choiceMessage([schema].flat());
    case "minimum":
    case "exclusiveMinimum":
      return issueMessage("too_small", { limit, inclusive: keyword === "minimum" });
    case "maximum":
    case "exclusiveMaximum":
      return issueMessage("too_big", { limit, inclusive: keyword === "maximum" });
    case "multipleOf":
      return issueMessage("not_multiple", { step: Number(schema) });
    case "minLength":
      return issueMessage("too_short", { limit });
    case "maxLength":
      return issueMessage("too_long", { limit });
    case "pattern":
      return issueMessage("wrong_pattern", { pattern: params.pattern });
    case "format":
      return issueMessage("wrong_format", { format: params.format });
    case "minItems":
      return issueMessage("too_few_items", { limit });
    case "maxItems":
    case "items":
    case "unevaluatedItems":
      return issueMessage("too_many_items", { limit });
    case "minProperties":
      return issueMessage("too_few_fields", { limit });
    case "maxProperties":
      return issueMessage("too_many_fields", { limit });
    case "contains":
      return params.maxContains === undefined
        ? issueMessage("too_few_matches", { limit: params.minContains })
        : issueMessage("wrong_match_count", { min: params.minContains, max: params.maxContains });
    case "oneOf":
    case "anyOf":
      return issueMessage(params.passingSchemas ? "several_alternatives" : "no_alternative");
    case "$ref":
      return issueMessage("circular_reference");
    case "not": {
      const { required, ...more } = hasProperties(schema) ? schema : {};
      const isOnlyKeys = Array.isArray(required) && Object.keys(more).length === 0;
      return isOnlyKeys
        ? issueMessage("conflicting_fields", { keys: required })
        : issueMessage("not_allowed");
    }
    default:
      return issueMessage("not_allowed");
  }
}
