import type { UIOptionsType } from "@rjsf/utils";
import { use } from "react";
import type { Json, Path } from "@/lib/model/json.ts";
import type { Variant } from "@/lib/schema/variants.ts";
import type { Control } from "./choose-control.ts";
import { PathContext, RegistryContext, useForm } from "./form-context.ts";

/** What a part tells the control that stands for it. */
export interface ControlProps {
  id: string;
  label: string;
  path: Path;
  value: Json;
  disabled: boolean;
  invalid: boolean;
  describedBy: string | undefined;
}

interface WidgetFieldProps extends ControlProps {
  control: Extract<Control, { name: "widget" }>;
  variant: Variant;
  options: UIOptionsType;
}

const ignore = () => {};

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
        choices={control.choices}
        placeholder={value === null ? "None" : hint}
        aria-invalid={invalid}
        aria-describedby={describedBy}
        onChange={(next: Json) => edit({ type: "set", path, value: next })}
        onBlur={ignore}
        onFocus={ignore}
      />
    </PathContext>
  );
}
