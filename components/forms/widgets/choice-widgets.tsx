import { useMemo } from "react";
import { equalJson, type Json } from "@/lib/shared/json/json.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../../provider/language.tsx";
import { controlProps, NO_FORM, type ThemeWidgetProps } from "./widget-props.ts";

export function SwitchWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const on = props.value === true;
  return (
    <div className="flex min-h-8 items-center gap-2.5">
      <input
        {...controlProps(props)}
        type="checkbox"
        role="switch"
        aria-checked={on}
        className="switch"
        checked={on}
        onChange={(event) => props.onChange(event.target.checked)}
      />
      <span aria-hidden className="text-muted text-sm">
        {t(on ? "field.on" : "field.off")}
      </span>
    </div>
  );
}

export function SelectWidget(props: ThemeWidgetProps) {
  const { value = null, onChange } = props;
  const { enumOptions: choices = [] } = props.options;
  const index = choices.findIndex((choice) => equalJson(choice.value, value));
  const { keyOf, options } = useMemo(() => {
    const allText = choices.every((choice) => typeof choice.value === "string");
    const keyOf = (of: Json) => (allText ? String(of) : JSON.stringify(of));
    const options = choices.map((choice) => (
      <option key={keyOf(choice.value)} value={keyOf(choice.value)}>
        {choice.label}
      </option>
    ));
    return { keyOf, options };
  }, [choices]);
  const description = choices[index]?.schema?.description;
  return (
    <div className="min-w-0 space-y-1">
      <select
        {...controlProps(props)}
        className="control w-auto min-w-48 max-w-full"
        value={keyOf(value)}
        onChange={(event) => onChange(choices[event.target.selectedIndex]?.value ?? null)}
      >
        {options}
      </select>
      {description && <p className="text-muted text-xs">{shorten(description, 300)}</p>}
    </div>
  );
}

interface OptionsProps {
  widget: ThemeWidgetProps;
  type: "radio" | "checkbox";
  isOn(value: Json): boolean;
  onToggle(value: Json): void;
}

function Options({ widget, type, isOn, onToggle }: OptionsProps) {
  const { id, "aria-invalid": invalid, ...group } = controlProps(widget);
  return (
    <fieldset {...group} className="flex flex-wrap gap-x-5">
      {widget.options.enumOptions?.map((choice, index) => (
        <label
          key={JSON.stringify(choice.value)}
          title={choice.schema?.description}
          className="wrap-anywhere flex min-h-8 items-center gap-2"
        >
          <input
            type={type}
            name={id}
            form={NO_FORM}
            className="size-4 shrink-0"
            aria-invalid={index === 0 && invalid}
            checked={isOn(choice.value)}
            onChange={() => onToggle(choice.value)}
          />
          {choice.label}
        </label>
      ))}
    </fieldset>
  );
}

export function RadioWidget(props: ThemeWidgetProps) {
  return (
    <Options
      widget={props}
      type="radio"
      isOn={(value) => equalJson(value, props.value)}
      onToggle={props.onChange}
    />
  );
}

export function CheckboxesWidget(props: ThemeWidgetProps) {
  const items = Array.isArray(props.value) ? props.value : [];
  const isOn = (value: Json) => items.some((item) => equalJson(item, value));
  const rank = (value: Json) =>
    props.options.enumOptions?.findIndex((choice) => equalJson(choice.value, value)) ?? 0;

  // The other items keep their order, and ticking one off and on again usually changes nothing.
  function toggle(value: Json) {
    if (isOn(value)) return props.onChange(items.filter((item) => !equalJson(item, value)));
    const after = items.findLastIndex((item) => rank(item) < rank(value));
    props.onChange(items.toSpliced(after + 1, 0, value));
  }
  return <Options widget={props} type="checkbox" isOn={isOn} onToggle={toggle} />;
}
