import {
  equalJson,
  isJsonObject,
  type Json,
  type JsonObject,
  own,
  type Path,
} from "@/lib/shared/json/json.ts";
import { describeDuration } from "@/lib/shared/messages/format-duration.ts";
import { english } from "@/lib/shared/messages/translator.ts";
import { isFileValue } from "@/lib/shared/protocol/is-file-value.ts";
import { readDuration } from "@/lib/shared/text/duration.ts";

/** A schema's keywords, with those of the other branch if it is nullable. */
function keywordsOf(schema: Json | undefined): JsonObject {
  if (!isJsonObject(schema)) return {};
  const [only, ...others] = [schema.anyOf]
    .flat()
    .filter(isJsonObject)
    .filter(({ type }) => type !== "null");
  return others.length === 0 ? { ...only, ...schema } : schema;
}

/** The schema of a part of a value, if it can be told without the value. */
export const schemaAt = (schema: Json | undefined, path: Path) =>
  path.reduce<JsonObject>(
    ({ items, prefixItems, properties }, step) =>
      keywordsOf(
        typeof step === "number"
          ? !prefixItems && items
          : isJsonObject(properties) && own(properties, step),
      ),
    keywordsOf(schema),
  );

/** Formats a value on one line. With `schema`, it uses the same labels as the value's control. */
export function describeValue(value: Json | undefined, schema?: Json, t = english): string {
  if (value === undefined) return t("value.notSet");
  const { "x-labels": labels, "x-control": control, format } = keywordsOf(schema);
  const title = [labels]
    .flat()
    .filter(isJsonObject)
    .find((branch) => equalJson(branch.const, value))?.title;
  if (typeof title === "string") return title;
  if (value === null) return t("value.none");
  if (typeof value === "boolean") return t(value ? "value.on" : "value.off");
  if (typeof value === "number") return t.decimal(value);
  if (typeof value === "string") {
    if (control === "decimal" && /^[-\d.]+$/.test(value)) return t.decimal(value);
    const duration = format === "duration" ? readDuration(value) : undefined;
    // JSON's escapes make a changed line break or tab visible.
    return duration === undefined ? JSON.stringify(value) : describeDuration(duration, t);
  }
  if (control === "file" && isFileValue(value)) return value.name;

  function inner(child: Json, step: string | number) {
    const text = describeValue(child, schemaAt(schema, [step]), t);
    return typeof child === "object" && child !== null ? `(${text})` : text;
  }
  if (Array.isArray(value)) return value.map(inner).join(", ") || t("value.noItems");
  const nameOf = (key: string) => (t.isEnglish ? key : (schemaAt(schema, [key]).title ?? key));
  return (
    Object.entries(value)
      .map(([key, child]) => `${nameOf(key)}: ${inner(child, key)}`)
      .join(", ") || t("value.noFields")
  );
}
