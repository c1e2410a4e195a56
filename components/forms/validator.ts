import { customizeValidator } from "@rjsf/validator-ajv8";
import Ajv2020 from "ajv/dist/2020.js";
import type { EntryInfo } from "@/lib/model/replies.ts";
import { AJV_OPTIONS, extendAjv } from "@/lib/schema/ajv-setup.ts";
import { type Checker, createChecker } from "@/lib/schema/checker.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";

/** rjsf's validator, set up as the server's is. rjsf's own two formats mean nothing there. */
export function createValidator() {
  return customizeValidator({
    AjvClass: Ajv2020,
    ajvOptionsOverrides: AJV_OPTIONS,
    ajvFormatOptions: false,
    extenderFn: (ajv) => extendAjv(ajv).addFormat("color", true).addFormat("data-url", true),
  });
}

/** `schema` must be in normal form, as pages ask the API for it. */
export function checkerFor(schema: EntryInfo["schema"]): Checker {
  return createChecker(schema as Schema, () => createValidator().ajv);
}
