// The labels inside a JSON Schema and a uiSchema.
import { isJsonObject, type Json, type JsonObject } from "../json/json.ts";
import { isLabel, type ShowLabel } from "../messages/label.ts";
import { titleFromName } from "../text/format-text.ts";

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

/** A copy of a schema of any draft, with its titles and descriptions converted. */
export function showSchemaLabels(schema: Json, show: ShowLabel): Json {
  if (Array.isArray(schema)) return schema.map((each) => showSchemaLabels(each, show));
  if (!isJsonObject(schema)) return schema;
  return mapFields(schema, (value, keyword) => {
    if (DATA.includes(keyword)) return value;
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
