import { ExternalLink } from "lucide-react";
import type { ClipboardEvent, ComponentProps } from "react";
import { keepLineBreaks } from "./line-breaks.ts";
import { controlProps, type DialboardWidgetProps, textOf } from "./widget-props.ts";

// Always type="text", because "email" and "url" inputs trim their value. Those widgets only set
// `inputMode`.
function TextInput({
  widget,
  ...input
}: { widget: DialboardWidgetProps } & ComponentProps<"input">) {
  const { id, choices = [], placeholder, onChange } = widget;
  return (
    <>
      <input
        {...controlProps(widget)}
        type="text"
        autoComplete="off"
        spellCheck={false}
        className="control max-w-md"
        list={choices.length > 0 ? `${id}-list` : undefined}
        placeholder={placeholder}
        value={textOf(widget)}
        onChange={(event) => onChange(event.target.value)}
        {...input}
      />
      {choices.length > 0 && (
        <datalist id={`${id}-list`}>
          {choices.map(({ value, label }) => (
            <option key={String(value)} value={String(value)} label={label} />
          ))}
        </datalist>
      )}
    </>
  );
}

export function TextWidget(props: DialboardWidgetProps) {
  return <TextInput widget={props} />;
}

export function PasswordWidget(props: DialboardWidgetProps) {
  // A one-line input drops the line breaks of a pasted key. Setting the value directly preserves
  // them, and the field then switches to a textarea.
  function keepLines(event: ClipboardEvent) {
    const pasted = event.clipboardData.getData("text");
    if (!pasted.trimEnd().includes("\n")) return;
    event.preventDefault();
    props.onChange(pasted);
  }
  return (
    <TextInput widget={props} type="password" autoComplete="new-password" onPaste={keepLines} />
  );
}

export function EmailWidget(props: DialboardWidgetProps) {
  return (
    <TextInput
      widget={props}
      inputMode="email"
      autoCapitalize="off"
      placeholder={props.placeholder ?? "name@example.com"}
    />
  );
}

export function UrlWidget(props: DialboardWidgetProps) {
  const url = textOf(props);
  return (
    <div className="relative min-w-0 max-w-md flex-1">
      <TextInput
        widget={props}
        className="control pr-8"
        inputMode="url"
        autoCapitalize="off"
        placeholder={props.placeholder ?? "https://"}
      />
      {/^https?:\/\/\S+$/i.test(url) && (
        <a
          href={url}
          target="_blank"
          rel="noreferrer"
          title="Open in a new tab"
          className="absolute inset-y-1 right-1 grid w-6 place-items-center rounded text-muted hover:text-ink"
        >
          <ExternalLink aria-hidden className="size-3.5" />
          <span className="sr-only">Open in a new tab</span>
        </a>
      )}
    </div>
  );
}

export function ColorWidget(props: DialboardWidgetProps) {
  const short = /^#(\w)(\w)(\w)$/.exec(textOf(props));
  const hex = short
    ? `#${short
        .slice(1)
        .map((digit) => digit + digit)
        .join("")}`
    : textOf(props);
  return (
    <div className="flex gap-2">
      <TextInput
        widget={props}
        className="control w-28 font-mono text-sm"
        placeholder={props.placeholder ?? "#3556d4"}
      />
      <input
        type="color"
        aria-label="Pick a colour"
        disabled={props.disabled}
        className="control h-8 w-10 cursor-pointer p-0.5"
        value={/^#[\da-f]{6}$/i.test(hex) ? hex.toLowerCase() : "#000000"}
        onChange={(event) => props.onChange(event.target.value)}
      />
    </div>
  );
}

export function TextareaWidget(props: DialboardWidgetProps) {
  const text = textOf(props);
  const rows = Number(props.options.rows ?? 3);
  return (
    <textarea
      {...controlProps(props)}
      rows={rows}
      className="control field-sizing-content max-h-96 py-1.5"
      style={{ minHeight: `calc(${rows}lh + 0.875rem)` }}
      placeholder={props.placeholder}
      value={text.replace(/\r\n?/g, "\n")}
      onChange={(event) => props.onChange(keepLineBreaks(text, event.target.value))}
    />
  );
}
