// Schemas from any library that implements Standard Schema and Standard JSON Schema.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { issueMessage } from "../shared/errors/create-message.ts";
import { definitionError } from "../shared/errors/definition-errors.ts";
import type { ValueIssue } from "../shared/errors/issues.ts";
import { messageOf } from "../shared/errors/thrown.ts";
import { type JsonObject, own } from "../shared/json/json.ts";
import { propertyOf } from "../shared/json/property.ts";

export type LibrarySchema = StandardSchemaV1 & { "~standard": Partial<StandardJSONSchemaV1.Props> };

/** Leave out the checks that JSON Schema can't express. The library itself still makes them. */
const LIBRARY_OPTIONS = {
  valibot: { overrideAction: ({ jsonSchema }: { jsonSchema: unknown }) => jsonSchema },
  arktype: { fallback: { predicate: ({ base }: { base: unknown }) => base } },
};

export function isStandardSchema(schema: unknown): schema is LibrarySchema {
  return typeof propertyOf(propertyOf(schema, "~standard"), "validate") === "function";
}

/** Whether this is a zod 3 schema, or a zod 4 schema with one inside. */
export function hasZod3(part: unknown, seen = new Set<unknown>()): boolean {
  if (typeof part !== "object" || part === null || seen.has(part)) return false;
  seen.add(part);
  const zod4 = propertyOf(part, "_zod");
  const typeName = propertyOf(propertyOf(part, "_def"), "typeName");
  if (!zod4 && typeof typeName === "string" && "safeParse" in part) return true;
  return Object.values(propertyOf(zod4, "def") ?? part).some((each) => hasZod3(each, seen));
}

/** The JSON Schema of what the schema takes in, which is the form that is stored and edited. */
export function standardToJsonSchema(schema: LibrarySchema): JsonObject {
  const { vendor, jsonSchema } = schema["~standard"];
  if (!jsonSchema) throw definitionError("no_json_schema", { vendor });
  try {
    const libraryOptions = own(LIBRARY_OPTIONS, vendor);
    return JSON.parse(
      JSON.stringify(jsonSchema.input({ target: "draft-2020-12", libraryOptions })),
    );
  } catch (cause) {
    throw definitionError("conversion_failed", { vendor, reason: messageOf(cause) }, { cause });
  }
}

export function standardIssues(issues: readonly StandardSchemaV1.Issue[]): ValueIssue[] {
  // ArkType's lists are subclasses of Array, which `map` would keep.
  return [...issues].map(({ message, path = [] }) => ({
    path: [...path]
      .map((step) => (typeof step === "object" ? step.key : step))
      .map((key) => (typeof key === "number" ? key : String(key))),
    ...issueMessage("custom", { text: message }),
  }));
}
