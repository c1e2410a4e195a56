import { format } from "@cfworker/json-schema";
import type { Schema, SchemaObject } from "./json-schema.ts";
import { STANDARD_FORMATS } from "./string-formats.ts";
import { mapSubschemas } from "./subschemas.ts";

/** Stands for the schema `false`, whose errors the validator reports without a place. */
export const NOTHING: SchemaObject = { not: {} };

const FORMATS = new Map(STANDARD_FORMATS);
// The server's checks replace the validator's own, so that both agree.
Object.assign(format, Object.fromEntries(FORMATS));

const adapted = new WeakMap<SchemaObject, SchemaObject>();

/** The validator compiles patterns in Unicode mode, where an escape such as `\_` is an error. */
function inUnicodeMode(pattern: string): string | undefined {
  const reescaped = pattern.replace(/\\(.)/gs, (escaped, character: string) =>
    /[a-z\d]/i.test(character) ? escaped : `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
  return [pattern, reescaped].find((each) => {
    try {
      return new RegExp(each, "u");
    } catch {
      return false;
    }
  });
}

/** A schema as the browser's validator needs it. What it can't check is left to the server. */
export function adaptSchema(schema: Schema): SchemaObject {
  if (typeof schema === "boolean") return schema ? {} : NOTHING;
  const known = schema === NOTHING ? schema : adapted.get(schema);
  if (known) return known;

  const copy = mapSubschemas(schema, adaptSchema);
  if (!FORMATS.has(copy.format ?? "")) copy.format = undefined;
  copy.pattern &&= inUnicodeMode(copy.pattern);
  if (copy.patternProperties) {
    const all = Object.entries(copy.patternProperties);
    const usable = all.flatMap(([pattern, child]) => {
      const source = inUnicodeMode(pattern);
      return source === undefined ? [] : [[source, child]];
    });
    copy.patternProperties = Object.fromEntries(usable);
    if (usable.length < all.length) copy.additionalProperties = {};
  }
  adapted.set(schema, copy).set(copy, copy);
  return copy;
}
