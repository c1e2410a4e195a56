import { definitionError } from "../shared/errors/definition-errors.ts";
import type { JsonObject } from "../shared/json/json.ts";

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
