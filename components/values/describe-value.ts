import { equalJson, isJsonObject, type Json } from "@/lib/json/json.ts";
import { describeDuration } from "@/lib/messages/format-duration.ts";
import { english } from "@/lib/messages/translator.ts";
import { readDuration } from "@/lib/text/duration.ts";

/** Formats a value on one line. With `schema`, it uses the same labels as the value's control. */
export function describeValue(value: Json | undefined, schema?: Json, t = english): string {
  if (value === undefined) return t("value.notSet");
  const { "x-labels": labels, format, items } = isJsonObject(schema) ? schema : {};
  const branches = [labels].flat().filter(isJsonObject);
  const title = branches.find((branch) => equalJson(branch.const, value))?.title;
  if (typeof title === "string") return title;
  if (value === null) return t("value.none");
  if (typeof value === "boolean") return t(value ? "value.on" : "value.off");
  if (typeof value === "string") {
    const duration = format === "duration" ? readDuration(value) : undefined;
    // JSON's escapes make a changed line break or tab visible.
    return duration === undefined ? JSON.stringify(value) : describeDuration(duration, t);
  }
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) {
    return value.map((item) => describeValue(item, items, t)).join(", ") || t("value.noItems");
  }
  if (typeof value === "number") return t.decimal(value);
  const inner = (child: Json) =>
    typeof child === "object" && child !== null
      ? `(${describeValue(child, undefined, t)})`
      : describeValue(child, undefined, t);
  if (Array.isArray(value)) return value.map(inner).join(", ");
  return (
    Object.entries(value)
      .map(([key, child]) => `${key}: ${inner(child)}`)
      .join(", ") || t("value.noFields")
  );
}
