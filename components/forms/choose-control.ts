import type { Checker } from "@/lib/schema/checker.ts";
import { itemSchema, otherProperties, shapeOf } from "@/lib/schema/shape.ts";
import { type Choice, type Variant, variantsOf } from "@/lib/schema/variants.ts";
import { equalJson, findDuplicate, type Json } from "@/lib/shared/json/json.ts";
import { readDuration } from "@/lib/shared/text/duration.ts";
import type { WidgetName } from "./widgets/index.ts";

export type Control =
  | { name: "object" | "list" | "json" | "none" }
  | { name: "widget"; widget: string; choices: Choice[] };

/** The `ui:widget` of a field. `isHostWidget` says that the host has a widget of that very name. */
interface WidgetRequest {
  name: unknown;
  isHostWidget: boolean;
}

const BY_FORMAT: Record<string, WidgetName> = {
  color: "color",
  date: "date",
  "date-time": "datetime",
  duration: "duration",
  email: "email",
  "idn-email": "email",
  iri: "url",
  password: "password",
  uri: "url",
};

/** The widgets that `ui:widget` or `x-control` may ask for, by the kind of value. */
const SELECTABLE_WIDGETS: Partial<Record<Variant["kind"], WidgetName[]>> = {
  string: [
    "text",
    "textarea",
    "password",
    "color",
    "date",
    "time",
    "datetime",
    "duration",
    "email",
    "url",
    "decimal",
  ],
  choice: ["select", "radio"],
  integer: ["range"],
  number: ["range"],
};

/** Native pickers appear empty for text that they can't parse, so such text gets a text box. */
const CAN_PARSE: Partial<Record<WidgetName, (text: string) => boolean>> = {
  date: (text) => /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)),
  time: (text) => /^\d\d:\d\d(:\d\d)?$/.test(text),
  datetime: (text) => /^\d{4}-.*(Z|[+-]\d\d:\d\d)$/i.test(text) && !Number.isNaN(Date.parse(text)),
  duration: (text) => Number.isInteger((readDuration(text) ?? Number.NaN) / 1000),
};

/** Picks the control for a value. Falls back to the JSON editor if no other can show all of it. */
export function chooseControl(
  variant: Variant | undefined,
  value: Json,
  { name: uiWidget, isHostWidget }: WidgetRequest,
  checker: Checker,
): Control {
  if (!variant || uiWidget === "json") return { name: "json" };
  const { kind, shape, choices } = variant;
  if (isHostWidget) return { name: "widget", widget: String(uiWidget), choices };
  const widget = (name: WidgetName): Control => ({ name: "widget", widget: name, choices });
  const requested = SELECTABLE_WIDGETS[kind]?.find(
    (name) => name === (uiWidget ?? shape["x-control"]),
  );

  if (shape["x-field"] !== undefined && (kind === "object" || kind === "string")) {
    return widget(kind === "object" ? "file" : "lookup");
  }
  if (value === null && (kind === "object" || kind === "array")) return { name: "none" };
  switch (kind) {
    case "null":
      return { name: "none" };
    case "any":
      return { name: "json" };
    case "boolean":
      return widget("switch");
    case "choice":
      return widget(requested ?? "select");
    case "integer":
    case "number":
      return widget(requested ?? "number");
    case "string": {
      const name =
        requested ?? Object.entries(BY_FORMAT).find(([f]) => f === shape.format)?.[1] ?? "text";
      const text = typeof value === "string" ? value : "";
      // A one-line box drops line breaks.
      if (/[\r\n]/.test(text)) return widget("textarea");
      return widget(text === "" || (CAN_PARSE[name]?.(text) ?? true) ? name : "text");
    }
    case "array":
      return listControl(variant, Array.isArray(value) ? value : [], checker);
    case "object": {
      const described =
        shape.properties ?? shape.patternProperties ?? shape.required ?? shape.propertyNames;
      return { name: described || otherProperties(shape) !== true ? "object" : "json" };
    }
  }
}

const MAX_CHECKBOXES = 24;

function listControl({ shape }: Variant, items: Json[], checker: Checker): Control {
  if (shape.prefixItems) return { name: "list" };
  const [only, ...others] = variantsOf(
    shapeOf(itemSchema(shape, 0), undefined, checker),
    undefined,
    checker,
  );
  if (only?.kind === "any" && others.length === 0 && only.shape.if === undefined)
    return { name: "json" };
  const isLookup =
    only?.kind === "string" && only.shape["x-field"] !== undefined && others.length === 0;
  if (
    isLookup &&
    shape.uniqueItems &&
    !findDuplicate(items) &&
    items.every((item) => typeof item === "string")
  ) {
    return { name: "widget", widget: "multilookup", choices: [] };
  }
  const isSet =
    shape.uniqueItems &&
    only?.kind === "choice" &&
    others.length === 0 &&
    only.choices.length <= MAX_CHECKBOXES &&
    !findDuplicate(items) &&
    items.every((item) => only.choices.some((choice) => equalJson(choice.value, item)));
  return isSet ? { name: "widget", widget: "checkboxes", choices: only.choices } : { name: "list" };
}
