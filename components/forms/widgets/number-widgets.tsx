import { use } from "react";
import { PathContext } from "../form-context.ts";
import { useDecimalMark } from "../use-decimal-mark.ts";
import { useTypedText } from "../use-typed-text.ts";
import { formatNumber, parseDecimal, parseNumber } from "./parse-number.ts";
import { controlProps, type DialboardWidgetProps } from "./widget-props.ts";

// A text box, because a native number box drops a "," that it does not expect, and reads "2,5" as
// 25.
function NumberInput({
  widget,
  read,
}: {
  widget: DialboardWidgetProps;
  read: typeof parseNumber | typeof parseDecimal;
}) {
  const { value, shape, placeholder } = widget;
  const mark = useDecimalMark();
  const [text, type] = useTypedText(
    use(PathContext),
    value,
    value === null ? "" : formatNumber(String(value), mark),
  );
  return (
    <input
      {...controlProps(widget)}
      type="text"
      // Phones' number pads have no minus sign.
      inputMode={(shape?.minimum ?? shape?.exclusiveMinimum ?? -1) >= 0 ? "decimal" : "text"}
      autoComplete="off"
      className="control w-40 tabular-nums"
      placeholder={placeholder}
      value={text}
      onChange={({ target }) => type(target.value, read(target.value, mark))}
    />
  );
}

export function NumberWidget(props: DialboardWidgetProps) {
  return <NumberInput widget={props} read={parseNumber} />;
}

export function DecimalWidget(props: DialboardWidgetProps) {
  return <NumberInput widget={props} read={parseDecimal} />;
}

export function RangeWidget(props: DialboardWidgetProps) {
  const { shape, value, disabled, onChange } = props;
  return (
    <div className="flex min-w-0 max-w-md flex-1 items-center gap-3">
      <input
        type="range"
        aria-label="Slider"
        className="h-8 min-w-0 flex-1"
        disabled={disabled}
        min={shape?.minimum}
        max={shape?.maximum}
        step={shape?.multipleOf ?? (shape?.type?.includes("integer") ? 1 : "any")}
        value={Number(value)}
        onChange={(event) => onChange(event.target.valueAsNumber)}
      />
      <NumberWidget {...props} />
    </div>
  );
}
