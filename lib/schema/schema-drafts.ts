import { createRequire } from "node:module";
import { definitionError } from "../errors/definition-errors.ts";
import type { Json, JsonObject } from "../json/json.ts";

/** Numeric, so that drafts can be compared, as in `draft >= 2019`. */
export type SchemaDraft = 4 | 6 | 7 | 2019 | 2020;

const DRAFTS: [RegExp, SchemaDraft][] = [
  [/\/draft-04\//, 4],
  [/\/draft-06\//, 6],
  [/\/draft-07\//, 7],
  [/\/draft\/2019-09\//, 2019],
  [/\/draft\/2020-12\/|^https?:\/\/json-schema\.org\/schema#?$/, 2020],
];

export function draftOf(schema: JsonObject, fallback: SchemaDraft): SchemaDraft {
  const name = schema.$schema;
  if (typeof name !== "string") return fallback;
  const draft = DRAFTS.find(([pattern]) => pattern.test(name))?.[1];
  if (draft) return draft;
  throw definitionError("unsupported_draft", { name });
}

const META_SCHEMA =
  /^https?:\/\/json-schema\.org\/(?:draft-(0[467])\/schema|draft\/(2019-09|2020-12)\/(schema|meta\/(?:core|applicator|unevaluated|validation|meta-data|format|format-annotation|content)))$/;

/** The drafts' own schemas, which a `$ref` may name. They ship with the validator. */
export function metaSchema(uri: string): Json | undefined {
  const [found, old, recent, part] = META_SCHEMA.exec(uri) ?? [];
  if (!found) return undefined;
  const file = old ? `json-schema-draft-${old}` : `json-schema-${recent}/${part}`;
  const library = old === "04" ? "ajv-draft-04" : "ajv";
  return createRequire(import.meta.url)(`${library}/dist/refs/${file}.json`);
}
