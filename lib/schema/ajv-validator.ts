import type { Ajv, Options, ValidateFunction } from "ajv";
import { isMultipleOf } from "../json/decimal.ts";
import { equalJson, findDuplicate, type Json } from "../json/json.ts";
import type { CreateValidator } from "./checker.ts";
import { compilePattern, type Schema } from "./json-schema.ts";
import { loadAjv } from "./load-ajv.cjs";
import { STANDARD_FORMATS, type StringFormats } from "./string-formats.ts";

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

    function setUp(): Ajv {
      const instance = createAjv(formats);
      const hasUnevaluated = /"unevaluated(Items|Properties)":/.test(JSON.stringify(root));
      // Ajv's record of what it has evaluated can throw, for `patternProperties` beside a union.
      instance.opts.unevaluated = hasUnevaluated;
      if (typeof root !== "object" || !root.$defs) return instance;
      // These two keywords need to know what a reference evaluated, so they need Ajv's own `$ref`.
      if (hasUnevaluated) return instance.addSchema(root);
      const validate = (reference: string, value: Json) =>
        errorsOfRef(reference, value)?.length === 0;
      return instance
        .removeKeyword("$ref")
        .addKeyword({ keyword: "$ref", validate, errors: false });
    }

    return {
      listsAttempts: true,
      rawErrors(schema, value) {
        ajv ??= setUp();
        const validate = compiled.get(schema) ?? ajv.compile(schema);
        compiled.set(schema, validate);
        return validate(value) ? [] : [...(validate.errors ?? [])];
      },
    };
  };
}
