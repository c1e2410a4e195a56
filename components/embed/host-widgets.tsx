// A host's widgets follow rjsf's customs, in which "nothing" is undefined and a number may be text.
import { shallowEquals } from "@rjsf/utils";
import { type ComponentType, useContext, useEffect, useState } from "react";
import type { SettingsFormProps } from "@/lib/browser/client/forms.ts";
import { type Json, own } from "@/lib/shared/json/json.ts";
import { type HostFormOptions, PathContext } from "../forms/form-context.ts";
import { waitForValidator } from "../forms/use-checker.ts";
import { useTypedText } from "../forms/use-typed-text.ts";
import { keepLineBreaks } from "../forms/widgets/line-breaks.ts";
import { parseNumber } from "../forms/widgets/parse-number.ts";
import type { ThemeWidgetProps } from "../forms/widgets/widget-props.ts";

type AnyWidget = ComponentType<ThemeWidgetProps>;

const EMPTY: Record<string, Json> = { string: "", array: [], boolean: false };

function adapt(Widget: AnyWidget): AnyWidget {
  return function HostWidget(props: ThemeWidgetProps) {
    // The widget may use the registry's validator.
    waitForValidator();
    const { id, label, schema, value = null, onChange } = props;
    const kind = schema.enum ? "choice" : String(schema.type);
    const isNumber = kind === "number" || kind === "integer";
    const [text, type] = useTypedText(useContext(PathContext), value, String(value));

    useEffect(() => {
      // A label can't name an element such as MUI's select, which is a div.
      const control = document.getElementById(id);
      if (control?.role && !("labels" in control)) control.ariaLabel = label;
    });

    function report(given: unknown) {
      if (isNumber && (given === undefined || typeof given === "string"))
        return type(given ?? "", parseNumber(given ?? "", "."));
      if (typeof given === "string" && typeof value === "string" && kind === "string")
        return onChange(keepLineBreaks(value, given));
      // This turns a Date into text, as saving would.
      const next = given === undefined ? own(EMPTY, kind) : JSON.parse(JSON.stringify(given));
      if (next !== undefined) onChange(next);
    }
    const shown = isNumber && text !== String(value) ? text : value;
    return (
      <div className={kind === "string" ? "flex min-w-0 max-w-md flex-1 flex-col" : "contents"}>
        <Widget
          {...props}
          value={kind === "choice" ? value : (shown ?? undefined)}
          onChange={report}
        />
      </div>
    );
  };
}

/** So that a widget keeps its state, although the host passes a new object with each render. */
const adapted = new WeakMap<object, AnyWidget>();

function adaptAll(widgets: SettingsFormProps["widgets"] = {}): Record<string, AnyWidget> {
  const pairs = Object.entries(widgets).map(([name, widget]) => {
    // The published type admits any component, so that a host needs none of rjsf's types.
    if (!adapted.has(widget)) adapted.set(widget, adapt(widget as AnyWidget));
    return [name, adapted.get(widget)];
  });
  return Object.fromEntries(pairs);
}

/** The same object for as long as its fields stay the same. */
function useUnchanged<Value extends object>(value: Value): Value {
  const [kept, keep] = useState(value);
  if (shallowEquals(kept, value)) return kept;
  keep(value);
  return value;
}

export function useHostWidgets({ widgets, templates }: SettingsFormProps): HostFormOptions {
  return { widgets: useUnchanged(adaptAll(widgets)), templates: useUnchanged({ ...templates }) };
}
