import type { Ajv, Options } from "ajv";
import { isMultipleOf } from "../json/decimal.ts";
import { equalJson, findDuplicate, type Json } from "../json/json.ts";
import { compilePattern } from "./json-schema.ts";
import { STANDARD_FORMATS, type StringFormats } from "./string-formats.ts";

/** Shared by the server's validator and the browser's. */
export const AJV_OPTIONS: Options = {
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

export function extendAjv<Instance extends Pick<Ajv, keyof Ajv>>(
  ajv: Instance,
  formats: StringFormats = STANDARD_FORMATS,
): Instance {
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
