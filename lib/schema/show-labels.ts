// The labels inside a JSON Schema and a uiSchema.
import { isJsonObject, type Json, type JsonObject } from "../shared/json/json.ts";
import { isLabel, type ShowLabel } from "../shared/messages/label.ts";
import { titleFromName } from "../shared/text/format-text.ts";

const DATA = ["const", "enum", "default", "examples"];
const BY_NAME = [
  "properties",
  "patternProperties",
  "$defs",
  "definitions",
  "dependentSchemas",
  "dependencies",
];
const UI_LABELS = ["title", "description", "help", "placeholder"];

const mapFields = (object: JsonObject, convert: (value: Json, name: string) => Json): JsonObject =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, convert(value, name)]));

/** The form shows a choice that has no label by its value, so that is what gets translated. */
function withChoiceLabels(schema: JsonObject, show: ShowLabel): JsonObject {
  if (!Array.isArray(schema.enum) || schema["x-labels"] || schema.oneOf || schema.anyOf)
    return schema;
  const labels = schema.enum.flatMap((value) => {
    const title = typeof value === "string" ? show(value) : value;
    return title === value ? [] : { const: value, title };
  });
  return labels.length > 0 ? { ...schema, "x-labels": labels } : schema;
}

/** A copy of a schema of any draft, with its titles and descriptions converted. */
export function showSchemaLabels(schema: Json, show: ShowLabel): Json {
  if (Array.isArray(schema)) return schema.map((each) => showSchemaLabels(each, show));
  if (!isJsonObject(schema)) return schema;
  // A file's control shows none of its fields.
  const kept = schema["x-control"] === "file" ? [...DATA, "properties"] : DATA;
  return mapFields(withChoiceLabels(schema, show), (value, keyword) => {
    if (kept.includes(keyword) || (keyword === "x-labels" && !schema[keyword])) return value;
    if (typeof value === "string")
      return keyword === "title" || keyword === "description" ? show(value) : value;
    if (!BY_NAME.includes(keyword) || !isJsonObject(value)) return showSchemaLabels(value, show);
    return mapFields(value, (child, name) => {
      const shown = showSchemaLabels(child, show);
      if (keyword !== "properties" || !isJsonObject(shown) || "title" in shown) return shown;
      // The form would make a title from the name.
      const title = show(titleFromName(name));
      return title === titleFromName(name) ? shown : { ...shown, title };
    });
  });
}

export function showUiLabels(ui: JsonObject, show: ShowLabel, isOptions = false): JsonObject {
  const inside = (value: Json, name: string): Json => {
    if (Array.isArray(value)) return value.map((each) => inside(each, ""));
    return isJsonObject(value) ? showUiLabels(value, show, name === "ui:options") : value;
  };
  return mapFields(ui, (value, name) =>
    UI_LABELS.some((each) => name === (isOptions ? each : `ui:${each}`)) && isLabel(value)
      ? show(value)
      : inside(value, name),
  );
}
