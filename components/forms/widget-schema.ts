// What an rjsf widget is told about the value that it edits.

import type { EnumOptionsType } from "@rjsf/utils";
import type { Checker } from "@/lib/schema/checker.ts";
import type { SchemaObject } from "@/lib/schema/json-schema.ts";
import { type Choice, canHold, type Variant } from "@/lib/schema/variants.ts";
import { equalJson, type Json } from "@/lib/shared/json/json.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { inlineReferences } from "./rjsf-schema.ts";

/** The schema of one variant, with one type, and with its references and conditions resolved. */
export function widgetSchemaOf(
  variant: Variant,
  entryDefault: Json | undefined,
  checker: Checker,
): SchemaObject {
  const { kind, choices } = variant;
  const { unions: _, name: __, type, ...keywords } = variant.shape;
  const schema = inlineReferences(keywords, checker);
  if (entryDefault !== undefined && canHold(variant, entryDefault)) schema.default = entryDefault;
  if (kind === "any") return schema;
  if (kind !== "choice") return { ...schema, type: kind };
  return {
    ...schema,
    type: type?.length === 1 ? type[0] : type,
    enum: choices.map((c) => c.value),
  };
}

export function choiceLabel({ value, label }: Choice, t: Translator): string {
  if (label) return label;
  if (value === null) return t("field.none");
  if (typeof value === "boolean") return t(value ? "field.on" : "field.off");
  if (typeof value === "string") return value === "" ? t("field.empty") : value;
  return shorten(JSON.stringify(value), 80);
}

/** The choices to show, which always include the current value. */
function offered(choices: Choice[], value: Json, t: Translator): Choice[] {
  const isCurrent = (choice: Choice) => equalJson(choice.value, value);
  const shown = choices.filter((choice) => !choice.deprecated || isCurrent(choice));
  return shown.some(isCurrent)
    ? shown
    : [{ value, label: t("field.notAvailable", { value: JSON.stringify(value) }) }, ...shown];
}

/** `current` is the value, if it is one of the choices or used to be. */
export function enumOptionsOf(
  choices: Choice[],
  current: Json | undefined,
  t: Translator,
): EnumOptionsType<SchemaObject>[] {
  const shown = current === undefined ? choices : offered(choices, current, t);
  const labelOf = (choice: Choice) => choiceLabel(choice, t);
  const uses = new Map<string, number>();
  for (const label of shown.map(labelOf)) uses.set(label, (uses.get(label) ?? 0) + 1);
  return shown.map((choice) => ({
    value: choice.value,
    // 1 and "1" must not look alike.
    label: uses.get(labelOf(choice)) === 1 ? labelOf(choice) : JSON.stringify(choice.value),
    schema: { const: choice.value, title: choice.label, description: choice.description },
  }));
}
