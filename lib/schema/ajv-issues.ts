import type { ErrorObject } from "ajv";
import { messages } from "../errors/issue-messages.ts";
import type { ValueIssue } from "../errors/issues.ts";
import type { Json, Path } from "../json/json.ts";
import { findDuplicate } from "../json/json.ts";
import { getPath } from "../json/path.ts";
import type { Schema, SchemaObject } from "./json-schema.ts";

interface Probes {
  /** Ajv's own errors for a subschema of the schema at hand. */
  rawErrors(schema: Schema, value: Json): ErrorObject[];
  /** The errors that Ajv's one error for a `$ref` stands for. */
  behindRef(reference: string, value: Json): ErrorObject[] | undefined;
}

const MAX_ISSUES = 100;

/** Turns Ajv's errors into plain words, each at the field that a person has to fix. */
export function explainErrors(errors: ErrorObject[], value: Json) {
  const issues = new Map<string, ValueIssue>();
  for (const error of errors) {
    const issue = explain(error, toPath(error.instancePath, value));
    if (issue) issues.set(JSON.stringify(issue), issue);
    if (issues.size === MAX_ISSUES) break;
  }
  return [...issues.values()];
}

/** Ajv lists the errors of every branch of a failed union. Only the branch that was meant helps. */
export function withNearestBranches(errors: ErrorObject[], probes: Probes): ErrorObject[] {
  const kept: ErrorObject[][] = [];
  for (let index = errors.length - 1; index >= 0; index--) {
    const error = errors[index];
    if (!error) continue;
    const { anyOf, oneOf, contains }: SchemaObject = error.parentSchema ?? {};
    // Ajv hands back the part of the JSON value that it was given.
    const data = error.data as Json;
    const branches = { anyOf, oneOf }[error.keyword];
    if (branches) {
      const attempts = branches.map((branch) => probes.rawErrors(branch, data));
      // A oneOf stops at its second match; the errors of the branches tried come just before it.
      const tried: number = error.params.passingSchemas?.[1] ?? branches.length;
      index -= attempts.slice(0, tried).flat().length;
      kept.push(nearest(error, attempts, probes));
    } else if (error.keyword === "contains" && contains !== undefined && Array.isArray(data)) {
      if (error.params.maxContains === undefined) {
        index -= data.flatMap((item) => probes.rawErrors(contains, item)).length;
      }
      kept.push([error]);
    } else {
      const behind = error.keyword === "$ref" && probes.behindRef(String(error.schema), data);
      kept.push(behind ? inside(error, behind) : [error]);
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

/** A wrong constant nearly always means another branch was meant, so it weighs most. */
function distance(errors: ErrorObject[]): number {
  const isConstant = ({ keyword, schema }: ErrorObject) =>
    keyword === "const" || (keyword === "enum" && [schema].flat().length === 1);
  return errors.reduce((sum, error) => sum + (isConstant(error) ? 10 : 1), 0);
}

function toPath(pointer: string, value: Json): Path {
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
    return { path: [...path, propertyName], message: messages.badName(messageFor(error)) };
  }
  if (params.missingProperty !== undefined) {
    return { path: [...path, params.missingProperty], message: messages.required };
  }
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  if (extra !== undefined) return { path: [...path, extra], message: messages.notAllowed };
  const repeat = keyword === "uniqueItems" && Array.isArray(data) && findDuplicate(data);
  if (repeat) return { path: [...path, repeat.index], message: messages.duplicate(repeat.first) };
  return { path, message: messageFor(error) };
}

function messageFor({ keyword, params, schema, data }: ErrorObject): string {
  if (data === "" && (keyword === "format" || keyword === "pattern")) return messages.tooShort(1);
  switch (keyword) {
    case "type":
      return messages.type([schema].flat().map(String));
    case "const":
      return messages.choice([schema]);
    case "enum":
      return messages.choice([schema].flat());
    case "minimum":
    case "exclusiveMinimum":
      return messages.atLeast(params.limit, keyword === "minimum");
    case "maximum":
    case "exclusiveMaximum":
      return messages.atMost(params.limit, keyword === "maximum");
    case "multipleOf":
      return messages.step(Number(schema));
    case "minLength":
      return messages.tooShort(params.limit);
    case "maxLength":
      return messages.tooLong(params.limit);
    case "pattern":
      return messages.pattern(params.pattern);
    case "format":
      return messages.format(params.format);
    case "minItems":
      return messages.tooFew(params.limit, "item");
    case "maxItems":
    case "items":
    case "unevaluatedItems":
      return messages.tooMany(params.limit, "item");
    case "minProperties":
      return messages.tooFew(params.limit, "field");
    case "maxProperties":
      return messages.tooMany(params.limit, "field");
    case "contains":
      return params.maxContains === undefined
        ? messages.tooFew(params.minContains, "matching item")
        : `Must have ${params.minContains} to ${params.maxContains} matching items`;
    case "oneOf":
    case "anyOf":
      return params.passingSchemas
        ? "Must fit only one of the alternatives, but fits several"
        : messages.noAlternative;
    case "$ref":
      return "The schema has a $ref that leads back to itself";
    case "not": {
      const { required, ...more }: SchemaObject = Object(schema);
      const isOnlyKeys = required && Object.keys(more).length === 0;
      return isOnlyKeys
        ? `Must not have ${required.map((key) => `"${key}"`).join(" together with ")}`
        : messages.notAllowed;
    }
    default:
      return messages.notAllowed;
  }
}
