import { ariaDescribedByIds, type WidgetProps } from "@rjsf/utils";
import type { SchemaObject } from "@/lib/schema/json-schema.ts";
import type { Json } from "@/lib/shared/json/json.ts";
import type { FormValue } from "../form-context.ts";

export interface ThemeWidgetProps extends WidgetProps<FormValue, SchemaObject> {
  value: Json | undefined;
}

/** As `form`, this keeps a control out of the data and the validation of a host's form around it. */
export const NO_FORM = "dialboard-no-form";

/** What every widget puts on its main control. */
export function controlProps({ id, disabled, readonly, label, rawErrors = [] }: ThemeWidgetProps) {
  return {
    id,
    disabled: disabled || readonly,
    "aria-label": label,
    "aria-invalid": rawErrors.length > 0,
    "aria-describedby": ariaDescribedByIds(id),
  };
}

/** The value of a text control. It is null while a nullable one is set to none. */
export function textOf({ value }: ThemeWidgetProps): string {
  return typeof value === "string" ? value : "";
}
