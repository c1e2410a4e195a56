import type { ErrorObject } from "ajv";
import type { ValueIssue } from "../shared/errors/issues.ts";
import type { Json } from "../shared/json/json.ts";
import { explainErrors, type Probes, withNearestBranches } from "./ajv-issues.ts";
import type { Schema } from "./json-schema.ts";
import { followReference } from "./subschemas.ts";

/** Validates values against one schema in normal form, and against its subschemas. */
export interface Checker {
  readonly root: Schema;
  /** Errors for which `include` returns false are left out. */
  issues(value: Json, include?: (error: ErrorObject) => boolean, subschema?: Schema): ValueIssue[];
  matches(subschema: Schema, value: Json): boolean;
  /** The schema that a `$ref` names. */
  follow(reference: string): Schema;
}

/** What finds the errors: Ajv on the server, and a validator without `eval` in the browser. */
export type CreateValidator = (
  root: Schema,
  errorsOfRef: Probes["errorsOfRef"],
) => Omit<Probes, "errorsOfRef">;

export function createChecker(root: Schema, createValidator: CreateValidator): Checker {
  const follow = (reference: string) => followReference(root, reference);
  // Memoized, because each branch of a recursive union validates the same values again, which would
  // take exponential time.
  const errorsOfRef = memoize((reference, value) => errorsIn(follow(reference), value));
  const probes = { ...createValidator(root, errorsOfRef), errorsOfRef };

  function errorsIn(schema: Schema, value: Json): ErrorObject[] {
    return withNearestBranches(probes.rawErrors(schema, value), probes);
  }

  return {
    root,
    follow,
    issues: (value, include = () => true, schema = root) =>
      explainErrors(errorsIn(schema, value).filter(include), value),
    matches: (schema, value) => probes.rawErrors(schema, value).length === 0,
  };
}

/**
 * Caches results by object identity, which is safe because Dialboard never mutates values. Returns
 * undefined for a cycle: a reference that reaches itself with the same value.
 */
function memoize<T>(compute: (reference: string, value: Json) => T) {
  const results = new WeakMap<object, Map<string, T>>();
  const inProgress: [string, Json][] = [];
  let loops = 0;

  return (reference: string, value: Json): T | undefined => {
    const isObject = typeof value === "object" && value !== null;
    const known = isObject ? results.get(value)?.get(reference) : undefined;
    if (known) return known;
    if (inProgress.some((each) => each[0] === reference && each[1] === value)) {
      loops++;
      return undefined;
    }
    const loopsBefore = loops;
    inProgress.push([reference, value]);
    try {
      const result = compute(reference, value);
      if (isObject && loops === loopsBefore) {
        results.set(value, (results.get(value) ?? new Map<string, T>()).set(reference, result));
      }
      return result;
    } finally {
      inProgress.pop();
    }
  };
}
