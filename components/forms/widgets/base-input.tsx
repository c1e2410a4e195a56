import { getTemplate } from "@rjsf/utils";
import clsx from "clsx";
import { useForm } from "../form-context.ts";
import { controlProps, NO_FORM, type ThemeWidgetProps } from "./widget-props.ts";

/**
 * rjsf's template for a text box. `options.look` holds classes, which a host's template ignores. A
 * theme's textarea may use this too, with `multiline`.
 */
export function BaseInputTemplate(props: ThemeWidgetProps) {
  const { value, options, placeholder, multiline, onChange } = props;
  const { inputMode, autoCapitalize, autoComplete = "off" } = props;
  const isMasked = props.schema.format === "password" || options.widget === "password";
  const isSecret = useForm().secret || isMasked;
  const common = {
    ...controlProps(props),
    placeholder,
    inputMode,
    autoCapitalize,
    autoComplete,
    dir: multiline || props.type === "text" ? "auto" : undefined,
    value: String(value ?? ""),
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  if (multiline) {
    const rows = Number(options.rows ?? 3);
    return (
      <textarea
        {...common}
        rows={rows}
        // A spellchecker may send the text to its maker.
        {...(isSecret && { spellCheck: false, autoCorrect: "off", autoCapitalize: "none" })}
        className={clsx(
          "control field-sizing-content max-h-96 py-1.5",
          isMasked && "[-webkit-text-security:disc]",
        )}
        style={{ minHeight: `calc(${rows}lh + 1em)` }}
      />
    );
  }
  const { type = "text", list, step, max } = props;
  return (
    <input
      {...common}
      type={type}
      list={list}
      step={step}
      max={max}
      form={NO_FORM}
      spellCheck={false}
      className={clsx("control", String(options.look ?? "max-w-md"))}
    />
  );
}

/** A text box, drawn by the host's template if there is one. */
export function BaseInput({ look, ...widget }: ThemeWidgetProps & { look?: string }) {
  const Template = getTemplate("BaseInputTemplate", widget.registry, widget.options);
  const options = { look, ...widget.options, emptyValue: "" };
  // Never "email", "url" or "number", because those inputs change their text.
  return <Template type="text" {...widget} value={widget.value ?? ""} options={options} />;
}
