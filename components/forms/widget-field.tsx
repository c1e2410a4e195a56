import type { UIOptionsType } from "@rjsf/utils";
import { use } from "react";
import type { Json, Path } from "@/lib/json/json.ts";
import { equalJson } from "@/lib/json/json.ts";
import type { Choice, Variant } from "@/lib/schema/variants.ts";
import type { Control } from "./choose-control.ts";
import { PathContext, RegistryContext, useForm } from "./form-context.ts";

/** The props that a field passes to its control. */
export interface ControlProps {
  id: string;
  label: string;
  path: Path;
  value: Json;
  disabled: boolean;
  invalid: boolean;
  describedBy: string | undefined;
  onEdit(): void;
}

interface WidgetFieldProps extends ControlProps {
  control: Extract<Control, { name: "widget" }>;
  variant: Variant;
  options: UIOptionsType;
}

const ignore = () => {};

/** The choices to show, which always include the current value. */
function offered(choices: Choice[], value: Json): Choice[] {
  const isCurrent = (choice: Choice) => equalJson(choice.value, value);
  const isHidden = (choice: Choice) => choice.deprecated && !isCurrent(choice);
  const shown = choices.some(isHidden) ? choices.filter((choice) => !isHidden(choice)) : choices;
  return shown.some(isCurrent)
    ? shown
    : [{ value, label: `${JSON.stringify(value)} (not available)` }, ...shown];
}

/** Renders a widget from rjsf's registry, and turns what it reports into an edit at its path. */
export function WidgetField(props: WidgetFieldProps) {
  const { id, label, path, value, disabled, invalid, describedBy, control, variant, options } =
    props;
  const { edit } = useForm();
  const registry = use(RegistryContext);
  const Widget = registry?.widgets[control.widget];
  if (!registry || !Widget) return null;

  const { shape } = variant;
  const example = shape.examples?.find(
    (each) => typeof each === "string" || typeof each === "number",
  );
  const hint =
    options.placeholder ?? (example === undefined ? undefined : `For example: ${example}`);
  return (
    <PathContext value={path}>
      <Widget
        {...{ id, label, value, disabled, registry, shape }}
        name={id}
        schema={{}}
        options={{ rows: options.rows }}
        choices={variant.kind === "choice" ? offered(control.choices, value) : control.choices}
        placeholder={value === null ? "None" : hint}
        aria-invalid={invalid}
        aria-describedby={describedBy}
        onChange={(next: Json) => {
          props.onEdit();
          edit({ type: "set", path, value: next });
        }}
        onBlur={ignore}
        onFocus={ignore}
      />
    </PathContext>
  );
}
