import { useMemo } from "react";
import type { Variant } from "@/lib/schema/variants.ts";
import { describeIssues, type ShownIssue } from "@/lib/shared/errors/issues.ts";
import { type Json, own, type Path } from "@/lib/shared/json/json.ts";
import { useTranslator } from "../provider/language.tsx";
import type { Control } from "./choose-control.ts";
import { PathContext, type ThemeFieldProps, useForm } from "./form-context.ts";
import { enumOptionsOf, widgetSchemaOf } from "./widget-schema.ts";
import { RJSF_NAMES } from "./widgets/index.ts";
import type { ThemeWidgetProps } from "./widgets/widget-props.ts";

/** The props that a field passes to its control. */
export interface ControlProps {
  id: string;
  label: string;
  path: Path;
  value: Json;
  disabled: boolean;
  issues: readonly ShownIssue[];
  onEdit(): void;
}

interface WidgetFieldProps extends ControlProps {
  field: ThemeFieldProps;
  control: Extract<Control, { name: "widget" }>;
  variant: Variant;
  options: ThemeWidgetProps["options"];
  /** Whether the row already shows the label. */
  hideLabel: boolean;
}

/** Renders a widget from rjsf's registry. It passes only rjsf's own props, so any widget will do. */
export function WidgetField(props: WidgetFieldProps) {
  const t = useTranslator();
  const { id, label, hideLabel, path, value, disabled, field, control, variant, options } = props;
  const { registry, uiSchema, onBlur, onFocus } = field;
  const { checker, entry } = useForm();
  const entryDefault = path.length === 0 ? entry.default : undefined;
  const schema = useMemo(
    () => widgetSchemaOf(variant, entryDefault, checker),
    [variant, entryDefault, checker],
  );
  const current = variant.kind === "choice" ? value : undefined;
  const enumOptions = useMemo(
    () => enumOptionsOf(control.choices, current, t),
    [control.choices, current, t],
  );
  const Widget =
    own(registry.widgets, control.widget) ??
    registry.widgets[own(RJSF_NAMES, control.widget) ?? "TextWidget"];
  if (!Widget) return null;

  const example = variant.shape.examples?.find(
    (each) => typeof each === "string" || typeof each === "number",
  );
  const hint =
    options.placeholder ?? (example === undefined ? undefined : t("field.example", { example }));
  return (
    <PathContext.Provider value={path}>
      <Widget
        id={id}
        label={label}
        hideLabel={hideLabel}
        value={value}
        disabled={disabled}
        registry={registry}
        schema={schema}
        uiSchema={uiSchema}
        onBlur={onBlur}
        onFocus={onFocus}
        name={id}
        options={{ ...options, enumOptions }}
        placeholder={value === null && variant.kind !== "choice" ? t("field.none") : hint}
        rawErrors={props.issues.map((issue) => describeIssues([{ ...issue, path: [] }], t))}
        onChange={(next: Json) => {
          props.onEdit();
          field.onChange(next, [...path]);
        }}
      />
    </PathContext.Provider>
  );
}
