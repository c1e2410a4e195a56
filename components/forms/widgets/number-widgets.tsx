import { useContext } from "react";
import { useTranslator } from "../../provider/language.tsx";
import { PathContext } from "../form-context.ts";
import { useDecimalMark } from "../use-decimal-mark.ts";
import { useTypedText } from "../use-typed-text.ts";
import { formatNumber, parseDecimal, parseNumber } from "./parse-number.ts";
import type { ThemeWidgetProps } from "./widget-props.ts";

// A text box, because a native number box drops a "," that it does not expect, and reads "2,5" as
// 25.
function NumberInput({
  widget,
  read,
}: {
  widget: ThemeWidgetProps;
  read: typeof parseNumber | typeof parseDecimal;
}) {
  const { value = null, schema, options, registry } = widget;
  const { TextWidget } = registry.widgets;
  const mark = useDecimalMark();
  const [text, type] = useTypedText(
    useContext(PathContext),
    value,
    value === null ? "" : formatNumber(String(value), mark),
  );
  return (
    TextWidget && (
      <TextWidget
        {...widget}
        schema={{ ...schema, type: "string" }}
        options={{ ...options, look: "w-40 tabular-nums" }}
        // Phones' number pads have no minus sign.
        inputMode={(schema.minimum ?? schema.exclusiveMinimum ?? -1) >= 0 ? "decimal" : "text"}
        value={text}
        onChange={(typed: string) => type(typed, read(typed, mark))}
      />
    )
  );
}

export function NumberWidget(props: ThemeWidgetProps) {
  return <NumberInput widget={props} read={parseNumber} />;
}

export function DecimalWidget(props: ThemeWidgetProps) {
  return <NumberInput widget={props} read={parseDecimal} />;
}

export function RangeWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const { schema, value, disabled, onChange } = props;
  return (
    <div className="flex min-w-0 max-w-md flex-1 items-center gap-3">
      <input
        type="range"
        aria-label={t("field.slider")}
        className="h-8 min-w-0 flex-1"
        disabled={disabled}
        min={schema.minimum}
        max={schema.maximum}
        step={schema.multipleOf ?? (schema.type === "integer" ? 1 : "any")}
        value={Number(value)}
        onChange={(event) => onChange(event.target.valueAsNumber)}
      />
      <NumberWidget {...props} />
    </div>
  );
}
