import { useContext, useState } from "react";
import { compilePattern } from "@/lib/schema/json-schema.ts";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import {
  readDuration,
  splitDuration,
  UNITS,
  type Unit,
  writeDuration,
} from "@/lib/shared/text/duration.ts";
import { useTranslator } from "../../provider/language.tsx";
import { localTime, readLocalTime, zoneName } from "../../ui/local-time.ts";
import { useHydrated } from "../../ui/use-hydrated.ts";
import { PathContext } from "../form-context.ts";
import { useDecimalMark } from "../use-decimal-mark.ts";
import { useTypedText } from "../use-typed-text.ts";
import { BaseInput } from "./base-input.tsx";
import type { ParsedText } from "./parse-number.ts";
import { formatNumber, parseNumber } from "./parse-number.ts";
import { type ThemeWidgetProps, textOf } from "./widget-props.ts";

interface TimePickerProps {
  widget: ThemeWidgetProps;
  type: "date" | "time" | "datetime-local";
  formatted: string;
  /** The code of the issue to show while the picker is incomplete. */
  missing: "enter_date" | "enter_time" | "enter_date_time";
  read?(text: string): ParsedText;
}

function Picker({
  widget,
  type,
  formatted,
  missing,
  read = (value) => ({ value }),
}: TimePickerProps) {
  const [text, setText] = useTypedText(useContext(PathContext), widget.value ?? null, formatted);
  const [hasSeconds] = useState(
    /:\d\d:\d\d$/.test(
      textOf(widget)
        .slice(0, 19)
        .replace(/(T.*):00$/, "$1"),
    ),
  );
  return (
    <BaseInput
      {...widget}
      type={type}
      step={hasSeconds ? 1 : undefined}
      // Without `max`, browsers accept a six-digit year.
      max={{ date: "9999-12-31", "datetime-local": "9999-12-31T23:59:59", time: undefined }[type]}
      look="w-auto"
      value={text}
      onChange={(picked: string) =>
        setText(picked, picked ? read(picked) : { issue: issueMessage(missing) })
      }
    />
  );
}

export function DateWidget(props: ThemeWidgetProps) {
  return <Picker widget={props} type="date" formatted={textOf(props)} missing="enter_date" />;
}

export function TimeWidget(props: ThemeWidgetProps) {
  return <Picker widget={props} type="time" formatted={textOf(props)} missing="enter_time" />;
}

/** Shown and picked in the browser's time zone. An edited time is stored in UTC. */
export function DateTimeWidget(props: ThemeWidgetProps) {
  const hydrated = useHydrated();
  const stored = textOf(props);
  // The value from before the user's edits. It follows a value that arrives from elsewhere.
  const [{ opened, last }, remember] = useState({ opened: stored, last: stored });
  if (stored !== last) remember({ opened: stored, last: stored });
  const date = stored ? new Date(stored) : undefined;

  function read(text: string): ParsedText {
    if (Number.isNaN(Date.parse(text))) return { issue: issueMessage("enter_date_time") };
    const picked = readLocalTime(text, new Date(opened));
    if (!picked) return { issue: issueMessage("skipped_time") };
    if (opened && localTime(new Date(opened)) === localTime(picked)) return { value: opened };
    const exact = picked.toISOString();
    const spellings = [exact.replace(".000", ""), exact, exact.replace(/:00\.000/, "")];
    const pattern = compilePattern(props.schema.pattern ?? "");
    return { value: spellings.find((spelling) => pattern.test(spelling)) ?? exact };
  }
  return (
    <div className="flex min-w-0 flex-wrap items-center gap-x-3 gap-y-1">
      <Picker
        widget={props}
        type="datetime-local"
        formatted={hydrated && date ? localTime(date) : ""}
        missing="enter_date_time"
        read={(text) => {
          const parsed = read(text);
          if ("value" in parsed) remember({ opened, last: String(parsed.value) });
          return parsed;
        }}
      />
      {hydrated && <span className="text-muted text-xs">{zoneName(date ?? new Date())}</span>}
    </div>
  );
}

export function DurationWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const mark = useDecimalMark();
  const milliseconds = readDuration(textOf(props));
  const natural = splitDuration(milliseconds ?? 0);
  const [chosen, setChosen] = useState<{ unit: Unit; value: unknown }>();
  const unit = chosen?.value === props.value && chosen ? chosen.unit : natural.unit;
  const amount =
    milliseconds === undefined ? "" : formatNumber(String(milliseconds / UNITS[unit]), mark);
  const [text, type] = useTypedText(useContext(PathContext), props.value ?? null, amount);

  function change(typed: string, inUnit: Unit) {
    const parsed = readAmount(typed, inUnit);
    setChosen({ unit: inUnit, value: "value" in parsed ? parsed.value : props.value });
    type(typed, parsed);
  }
  function readAmount(typed: string, inUnit: Unit): ParsedText {
    const number = parseNumber(typed, mark);
    if ("issue" in number) return number;
    const total = Math.round(number.value * UNITS[inUnit]);
    if (total < 0) return { issue: issueMessage("too_small", { limit: 0, inclusive: true }) };
    if (!Number.isSafeInteger(total)) return { issue: issueMessage("duration_too_long") };
    if (total % 1000 !== 0) return { issue: issueMessage("partial_second") };
    return { value: total === milliseconds ? textOf(props) : writeDuration(total) };
  }
  return (
    <div className="flex gap-2">
      <BaseInput
        {...props}
        inputMode="decimal"
        look="w-24 tabular-nums"
        value={text}
        onChange={(typed: string) => change(typed, unit)}
      />
      <select
        aria-label={t("field.unit")}
        className="control w-auto min-w-28 shrink-0"
        disabled={props.disabled}
        value={unit}
        onChange={(event) => change(text, unitNamed(event.target.value))}
      >
        {Object.keys(UNITS).map((name) => (
          <option key={name} value={name}>
            {t(`unit.${unitNamed(name)}`)}
          </option>
        ))}
      </select>
    </div>
  );
}

function unitNamed(name: string): Unit {
  return name === "days" || name === "hours" || name === "minutes" ? name : "seconds";
}
