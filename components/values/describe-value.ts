import { equalJson, isJsonObject, type Json } from "@/lib/json/json.ts";
import { describeDuration, readDuration } from "@/lib/schema/duration.ts";

/** Formats a value on one line. With `schema`, it uses the same labels as the value's control. */
export function describeValue(value: Json | undefined, schema?: Json): string {
  if (value === undefined) return "not set";
  const { "x-labels": labels, format, items } = isJsonObject(schema) ? schema : {};
  const branches = [labels].flat().filter(isJsonObject);
  const title = branches.find((branch) => equalJson(branch.const, value))?.title;
  if (typeof title === "string") return title;
  if (value === null) return "none";
  if (typeof value === "boolean") return value ? "on" : "off";
  if (typeof value === "string") {
    const duration = format === "duration" ? readDuration(value) : undefined;
    // JSON's escapes make a changed line break or tab visible.
    return duration === undefined ? JSON.stringify(value) : describeDuration(duration);
  }
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) {
    return value.map((item) => describeValue(item, items)).join(", ") || "no items";
  }
  if (typeof value === "number") return String(value);
  const inner = (child: Json) =>
    typeof child === "object" && child !== null
      ? `(${describeValue(child)})`
      : describeValue(child);
  if (Array.isArray(value)) return value.map(inner).join(", ");
  return (
    Object.entries(value)
      .map(([key, child]) => `${key}: ${inner(child)}`)
      .join(", ") || "no fields"
  );
}
