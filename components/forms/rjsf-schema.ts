// Dialboard's schemas and checker, in the forms that rjsf takes.

import { toErrorSchema, type ValidatorType } from "@rjsf/utils";
import type { Checker } from "@/lib/schema/checker.ts";
import type { Schema, SchemaObject } from "@/lib/schema/json-schema.ts";
import { mapSubschemas } from "@/lib/schema/subschemas.ts";
import { sentenceOf } from "@/lib/shared/errors/issue-messages.ts";
import type { Json } from "@/lib/shared/json/json.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import type { FormValue } from "./form-context.ts";

const MAX_REFERENCES = 100;
const ANYTHING = {};
const NOTHING = { not: {} };

/** rjsf takes no `true` or `false` for a schema. */
export function asObject(schema: Schema): SchemaObject {
  if (typeof schema === "object") return schema;
  return schema ? ANYTHING : NOTHING;
}

/**
 * A schema with its references written out, as far as that is cheap. rjsf would follow them along
 * every path, and overflows its stack on some recursive schemas.
 */
export function inlineReferences(start: Schema, checker: Checker): SchemaObject {
  let left = MAX_REFERENCES;
  function inline(schema: Schema, inside: string[]): SchemaObject {
    const { $ref, $defs: _, $id: __, ...rest } = asObject(schema);
    const own = mapSubschemas(rest, (child) =>
      typeof child === "boolean" ? child : inline(child, inside),
    );
    if ($ref === undefined || inside.includes($ref) || left <= 0) return own;
    left--;
    return { ...inline(checker.follow($ref), [...inside, $ref]), ...own };
  }
  return asObject(checker.root).$defs ? inline(start, []) : asObject(start);
}

export function rjsfValidator(
  checker: Checker,
  t: Translator,
): ValidatorType<FormValue, SchemaObject> {
  const errorsOf = (schema: SchemaObject, value: Json = null) =>
    checker.issues(value, undefined, schema).map((issue) => {
      const property = `.${issue.path.join(".")}`;
      const message = sentenceOf(issue, t);
      return { name: issue.code, property, message, stack: `${property} ${message}` };
    });
  return {
    isValid: (schema, value) => value !== undefined && checker.matches(schema, value),
    // rjsf lets the caller name the type of these errors.
    rawValidation: <Result>(schema: SchemaObject, value?: FormValue) => ({
      errors: errorsOf(schema, value) as Result[],
    }),
    validateFormData(value, schema) {
      const errors = errorsOf(schema, value);
      return { errors, errorSchema: toErrorSchema(errors) };
    },
  };
}
