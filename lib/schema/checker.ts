import type { Ajv, ErrorObject, ValidateFunction } from "ajv";
import type { ValueIssue } from "../errors/issues.ts";
import { type Json, own } from "../json/json.ts";
import { explainErrors, withNearestBranches } from "./ajv-issues.ts";
import { DEFS_PREFIX, type Schema } from "./json-schema.ts";

/** Validates values against one schema in normal form, and against its subschemas. */
export interface Checker {
  readonly root: Schema;
  /** Errors for which `include` returns false are left out. */
  issues(value: Json, include?: (error: ErrorObject) => boolean): ValueIssue[];
  matches(subschema: Schema, value: Json): boolean;
  /** The schema that a `$ref` names. */
  follow(reference: string): Schema;
}

type Validator = Pick<Ajv, "addKeyword" | "addSchema" | "compile" | "removeKeyword">;

export type CreateAjv = () => Validator;

/** `createAjv` is called on first use, and must return an instance set up by `ajv-setup`. */
export function createChecker(root: Schema, createAjv: CreateAjv): Checker {
  const $defs = typeof root === "object" ? root.$defs : undefined;
  const follow = (reference: string) => own($defs, reference.slice(DEFS_PREFIX.length)) ?? true;
  const compiled = new Map<Schema, ValidateFunction>();
  let ajv: Validator | undefined;

  // Memoized, because each branch of a recursive union validates the same values again, which would
  // take exponential time.
  const errorsOfRef = memoize((reference, value) => errorsIn(follow(reference), value));

  function setUp(): Validator {
    const instance = createAjv();
    if (!$defs) return instance;
    // These two keywords need to know what a reference evaluated, so they need Ajv's own `$ref`.
    if (/"unevaluated(Items|Properties)":/.test(JSON.stringify(root)))
      return instance.addSchema(root);
    const validate = (reference: string, value: Json) =>
      errorsOfRef(reference, value)?.length === 0;
    return instance.removeKeyword("$ref").addKeyword({ keyword: "$ref", validate, errors: false });
  }

  function rawErrors(schema: Schema, value: Json): ErrorObject[] {
    ajv ??= setUp();
    const validate = compiled.get(schema) ?? ajv.compile(schema);
    compiled.set(schema, validate);
    return validate(value) ? [] : [...(validate.errors ?? [])];
  }

  function errorsIn(schema: Schema, value: Json): ErrorObject[] {
    return withNearestBranches(rawErrors(schema, value), { rawErrors, errorsOfRef });
  }

  return {
    root,
    follow,
    issues: (value, include = () => true) =>
      explainErrors(errorsIn(root, value).filter(include), value),
    matches: (schema, value) => rawErrors(schema, value).length === 0,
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
