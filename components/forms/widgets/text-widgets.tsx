import { ExternalLink } from "lucide-react";
import { useTranslator } from "../../provider/language.tsx";
import { BaseInput, BaseInputTemplate } from "./base-input.tsx";
import { keepLineBreaks } from "./line-breaks.ts";
import { type ThemeWidgetProps, textOf } from "./widget-props.ts";

export function TextWidget(props: ThemeWidgetProps) {
  const suggestions = props.options.enumOptions ?? [];
  if (suggestions.length === 0) return <BaseInput {...props} />;
  const list = `${props.id}-list`;
  return (
    <>
      <BaseInput {...props} list={list} />
      <datalist id={list}>
        {suggestions.map(({ value, schema }) => (
          <option key={String(value)} value={String(value)} label={schema?.title} />
        ))}
      </datalist>
    </>
  );
}

export function PasswordWidget(props: ThemeWidgetProps) {
  return <TextWidget {...props} type="password" autoComplete="new-password" />;
}

export function EmailWidget(props: ThemeWidgetProps) {
  return (
    <TextWidget
      {...props}
      inputMode="email"
      autoCapitalize="off"
      placeholder={props.placeholder ?? "name@example.com"}
    />
  );
}

export function UrlWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const url = textOf(props);
  return (
    <div dir="ltr" className="relative min-w-0 max-w-md flex-1">
      <TextWidget
        {...props}
        look="pe-8"
        inputMode="url"
        autoCapitalize="off"
        placeholder={props.placeholder ?? "https://"}
      />
      {/^https?:\/\/\S+$/i.test(url) && (
        <a
          href={url}
          target="_blank"
          rel="noreferrer"
          title={t("field.openLink")}
          className="absolute inset-y-1 inset-e-1 grid w-6 place-items-center rounded text-muted hover:text-ink"
        >
          <ExternalLink aria-hidden className="size-3.5" />
          <span className="sr-only">{t("field.openLink")}</span>
        </a>
      )}
    </div>
  );
}

export function ColorWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const short = /^#(\w)(\w)(\w)$/.exec(textOf(props));
  const hex = short
    ? `#${short
        .slice(1)
        .map((digit) => digit + digit)
        .join("")}`
    : textOf(props);
  return (
    <div className="flex gap-2">
      <TextWidget
        {...props}
        look="w-28 font-mono text-sm"
        placeholder={props.placeholder ?? "#3556d4"}
      />
      <input
        type="color"
        aria-label={t("field.pickColor")}
        disabled={props.disabled}
        className="control h-8 w-10 cursor-pointer p-0.5"
        value={/^#[\da-f]{6}$/i.test(hex) ? hex.toLowerCase() : "#000000"}
        onChange={(event) => props.onChange(event.target.value)}
      />
    </div>
  );
}

export function TextareaWidget(props: ThemeWidgetProps) {
  const text = textOf(props);
  return (
    <BaseInputTemplate
      {...props}
      multiline
      value={text.replace(/\r\n?/g, "\n")}
      onChange={(edited: string) => props.onChange(keepLineBreaks(text, edited))}
    />
  );
}
