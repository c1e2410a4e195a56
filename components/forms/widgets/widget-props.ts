import type { WidgetProps } from "@rjsf/utils";
import type { Json } from "@/lib/json/json.ts";
import type { Shape } from "@/lib/schema/shape.ts";
import type { Choice } from "@/lib/schema/variants.ts";

/** rjsf's props for a widget, with what `WidgetField` adds to them. */
export interface DialboardWidgetProps extends WidgetProps {
  value: Json;
  shape?: Shape;
  choices?: Choice[];
}

/** What every widget puts on its main control. */
export function controlProps(props: DialboardWidgetProps) {
  return {
    id: props.id,
    disabled: props.disabled,
    "aria-label": props.label,
    "aria-invalid": props["aria-invalid"],
    "aria-describedby": props["aria-describedby"],
  };
}

/** The value of a text control. It is null while a nullable one is set to none. */
export function textOf({ value }: DialboardWidgetProps): string {
  return typeof value === "string" ? value : "";
}
