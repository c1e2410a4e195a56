// How django-dynamic-preferences describes an entry's form field, and which values that field takes.

import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { Checker } from "../../schema/checker.ts";
import type { Schema } from "../../schema/json-schema.ts";
import { shapeOf } from "../../schema/shape.ts";
import { type Variant, variantsOf } from "../../schema/variants.ts";
import type { Json } from "../../shared/json/json.ts";
import { isRounded, own } from "../../shared/json/json.ts";
import { UNITS, writeDuration } from "../../shared/text/duration.ts";

const FIELDS = {
  boolean: ["BooleanField", "CheckboxInput", "checkbox"],
  integer: ["IntegerField", "NumberInput", "number"],
  number: ["FloatField", "NumberInput", "number"],
  decimal: ["DecimalField", "NumberInput", "number"],
  string: ["CharField", "TextInput", "text"],
  textarea: ["CharField", "Textarea", null],
  choice: ["ChoiceField", "Select", "select"],
  choices: ["MultipleChoiceField", "SelectMultiple", "select"],
  duration: ["DurationField", "TextInput", "text"],
  date: ["DateField", "DateInput", "text"],
  time: ["TimeField", "TimeInput", "text"],
  "date-time": ["DateTimeField", "DateTimeInput", "text"],
  file: ["FileField", "ClearableFileInput", "file"],
  json: ["JSONField", "Textarea", null],
} as const;

const BOOLEANS = { true: true, on: true, 1: true, false: false, off: false, 0: false };
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** As Django writes and reads it: "3 04:05:06", "3 days, 4:05:06", "05:06" or "6". */
const DURATION = /^(?:(\d+) (?:days?,? )?)?(?:(?:(\d+):)?(\d+):)?(\d+)(?:\.0*)?$/;

const variantsIn = (schema: Schema, checker: Checker) =>
  variantsOf(shapeOf(schema, undefined, checker), undefined, checker).filter(
    ({ kind }) => kind !== "null",
  );

const itemVariants = ({ shape: { items } }: Variant, checker: Checker) =>
  items ? variantsIn(items, checker) : [];

/** The name of a row of `FIELDS`, or something else for a value that only JSON can hold. */
function kindOf(variant: Variant | undefined, checker: Checker): string {
  if (!variant) return "json";
  if (variant.kind === "array")
    return itemVariants(variant, checker)[0]?.kind === "choice" ? "choices" : "json";
  return (
    [variant.shape["x-control"], variant.shape.format].find((name) => name && own(FIELDS, name)) ??
    variant.kind
  );
}

export function fieldOf({ schema: { checker } }: Entry) {
  const [only, other] = variantsIn(checker.root, checker);
  const [name, widget, inputType] =
    own(FIELDS, kindOf(other ? undefined : only, checker)) ?? FIELDS.json;
  return { class: name, widget: { class: widget }, input_type: inputType };
}

export function choicesOf({ schema: { checker } }: Entry) {
  const variants = variantsOf(shapeOf(checker.root, undefined, checker), undefined, checker);
  return [...variants, ...variants.flatMap((variant) => itemVariants(variant, checker))]
    .filter(({ kind }) => kind === "choice")
    .flatMap(({ choices }) => choices.map(({ value, label }) => [value, label ?? String(value)]));
}

function durationFrom(text: string): string | undefined {
  const amounts = DURATION.exec(text)?.slice(1);
  const sizes = [UNITS.days, UNITS.hours, UNITS.minutes, UNITS.seconds];
  return (
    amounts &&
    writeDuration(sizes.reduce((sum, size, index) => sum + size * Number(amounts[index] ?? 0), 0))
  );
}

/** Undefined if the variant has no other way to read the value. */
function convert(value: Json, variant: Variant, checker: Checker): Json | undefined {
  if (Array.isArray(value) && variant.kind === "array")
    return value.map(
      (item) =>
        itemVariants(variant, checker)
          .map((each) => convert(item, each, checker))
          .find((each) => each !== undefined) ?? item,
    );
  if (typeof value === "object") return undefined;
  const text = String(value).trim();
  switch (kindOf(variant, checker)) {
    case "boolean":
      return own(BOOLEANS, text.toLowerCase());
    case "integer":
    case "number":
      return NUMBER.test(text) && !isRounded(text.replace(/^\+/, "")) ? Number(text) : undefined;
    case "choice":
      return variant.choices.find((choice) => String(choice.value) === text)?.value;
    case "duration":
      return durationFrom(text);
    case "date-time":
      return text.replace(" ", "T");
    default:
      // A number with more digits may have been rounded as the JSON was read.
      return variant.kind === "string" &&
        typeof value === "number" &&
        text.replace(/^[-0.]+|\./g, "").length <= 15
        ? text
        : undefined;
  }
}

/** Reads a value as Django's form field would, unless it is valid as it is. */
export async function coerce({ schema }: Entry, value: Json): Promise<Json> {
  if (!(await schema.parse(value)).issues) return value;
  const { checker } = schema;
  const converted = variantsIn(checker.root, checker).map((variant) =>
    convert(value, variant, checker),
  );
  return converted.find((each) => each !== undefined) ?? value;
}
