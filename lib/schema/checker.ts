import type { Ajv, ValidateFunction } from "ajv";
import type { ValueIssue } from "../model/error.ts";
import { type Json, own } from "../model/json.ts";
import { explainErrors } from "./ajv-issues.ts";
import { DEFS_PREFIX, type Schema } from "./json-schema.ts";

/** Judges values against one schema in normal form, and against its subschemas. */
export interface Checker {
  readonly root: Schema;
  issues(value: Json): ValueIssue[];
  matches(subschema: Schema, value: Json): boolean;
  /** The schema that a `$ref` names. */
  follow(reference: string): Schema;
}

/** `createAjv` is called on first use, and must return an instance set up by `ajv-setup`. */
export function createChecker(
  root: Schema,
  createAjv: () => Pick<Ajv, "addSchema" | "compile">,
): Checker {
  const $defs = typeof root === "object" ? root.$defs : undefined;
  const compiled = new Map<Schema, ValidateFunction>();
  let ajv: ReturnType<typeof createAjv> | undefined;

  function validatorFor(schema: Schema): ValidateFunction {
    if (!ajv) {
      ajv = createAjv();
      if ($defs) ajv.addSchema(root);
    }
    const validate = compiled.get(schema) ?? ajv.compile(schema);
    compiled.set(schema, validate);
    return validate;
  }

  function errorsOf(schema: Schema, value: Json) {
    const validate = validatorFor(schema);
    return validate(value) ? [] : [...(validate.errors ?? [])];
  }

  return {
    root,
    issues: (value) => explainErrors(errorsOf(root, value), value, errorsOf),
    matches: (schema, value) => validatorFor(schema)(value),
    follow: (reference) => own($defs, reference.slice(DEFS_PREFIX.length)) ?? true,
  };
}
