import type { Ajv, ErrorObject, Options, ValidateFunction } from "ajv";
import { isMultipleOf } from "../shared/json/decimal.ts";
import { equalJson, findDuplicate, type Json } from "../shared/json/json.ts";
import { type Probes, withNearestBranches } from "./ajv-issues.ts";
import type { CreateValidator } from "./checker.ts";
import { compilePattern, type Schema, type SchemaObject } from "./json-schema.ts";
import { loadAjv } from "./load-ajv.cjs";
import { STANDARD_FORMATS, type StringFormats } from "./string-formats.ts";
import { findUnevaluated } from "./unevaluated.ts";

const AJV_OPTIONS: Options = {
  allErrors: true,
  verbose: true,
  strict: false,
  logger: false,
  meta: false,
  validateSchema: false,
  ownProperties: true,
  inlineRefs: false,
  code: {
    optimize: false,
    regExp: Object.assign((pattern: string) => compilePattern(pattern), { code: "compilePattern" }),
  },
};

const UNEVALUATED = [
  ["unevaluatedItems", "array"],
  ["unevaluatedProperties", "object"],
] as const;
type UnevaluatedKeyword = (typeof UNEVALUATED)[number][0];

function extendAjv(ajv: Ajv, formats: StringFormats): Ajv {
  // rjsf adds these two. To Dialboard they are only annotations, unless a project defines them.
  ajv.addFormat("color", true).addFormat("data-url", true);
  for (const [name, check] of formats) ajv.addFormat(name, check);
  for (const keyword of ["multipleOf", "const", "enum", "uniqueItems"]) ajv.removeKeyword(keyword);
  ajv.addKeyword({
    keyword: "multipleOf",
    type: "number",
    schemaType: "number",
    compile: (step: number) => {
      if (step <= 0) throw new Error("multipleOf must be more than 0");
      return (value: number) => isMultipleOf(value, step);
    },
  });
  // Ajv's own comparison throws on objects that have a key such as "valueOf" or "toString".
  ajv.addKeyword({ keyword: "const", validate: (a: Json, b: Json) => equalJson(a, b) });
  ajv.addKeyword({
    keyword: "enum",
    schemaType: "array",
    validate: (choices: Json[], value: Json) => choices.some((choice) => equalJson(choice, value)),
  });
  ajv.addKeyword({
    keyword: "uniqueItems",
    type: "array",
    schemaType: "boolean",
    validate: (unique: boolean, items: Json[]) => !unique || !findDuplicate(items),
  });
  return ajv;
}

function createAjv(formats: StringFormats): Ajv {
  const { customizeValidator, Ajv2020 } = loadAjv();
  return customizeValidator({
    AjvClass: Ajv2020,
    ajvOptionsOverrides: AJV_OPTIONS,
    ajvFormatOptions: false,
    extenderFn: (ajv) => extendAjv(ajv, formats),
  }).ajv;
}

/** The validator of record: rjsf's, on Ajv. It is loaded and set up on first use. */
export function ajvValidator(formats: StringFormats = STANDARD_FORMATS): CreateValidator {
  return (root, errorsOfRef) => {
    const compiled = new Map<Schema, ValidateFunction>();
    let ajv: Ajv | undefined;

    const matches = (schema: Schema, value: Json) => rawErrors(schema, value).length === 0;

    function unevaluatedErrors(
      keyword: UnevaluatedKeyword,
      parent: SchemaObject,
      value: Json,
    ): ErrorObject[] {
      return findUnevaluated(root, parent, value, matches).flatMap(([key, child]) =>
        withNearestBranches(rawErrors(parent[keyword] ?? true, child), probes).map((error) => ({
          ...error,
          instancePath: `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}${error.instancePath}`,
        })),
      );
    }

    function setUp(): Ajv {
      const instance = createAjv(formats);
      instance.opts.unevaluated = false;
      for (const [keyword, type] of UNEVALUATED) {
        const validate = (_: Schema, value: Json, parent: SchemaObject = {}) =>
          unevaluatedErrors(keyword, parent, value).length === 0;
        instance.removeKeyword(keyword).addKeyword({ keyword, type, validate, errors: false });
      }
      const validate = (reference: string, value: Json) =>
        errorsOfRef(reference, value)?.length === 0;
      return instance
        .removeKeyword("$ref")
        .addKeyword({ keyword: "$ref", validate, errors: false });
    }

    function rawErrors(schema: Schema, value: Json): ErrorObject[] {
      ajv ??= setUp();
      const validate = compiled.get(schema) ?? ajv.compile(schema);
      compiled.set(schema, validate);
      return validate(value) ? [] : [...(validate.errors ?? [])];
    }

    const probes: Probes = {
      listsAttempts: true,
      rawErrors,
      errorsOfRef,
      errorsBehind({ keyword, parentSchema = {} }, value) {
        const found = UNEVALUATED.find(([each]) => each === keyword);
        return found && unevaluatedErrors(found[0], parentSchema, value);
      },
    };
    return probes;
  };
}
