import { useMemo, useState } from "react";
import { type Difference, diffJson, findReorders } from "@/lib/shared/json/diff.ts";
import type { Json, Path } from "@/lib/shared/json/json.ts";
import { formatPath } from "@/lib/shared/json/path.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import { isFileValue } from "@/lib/shared/protocol/is-file-value.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { diffWords } from "@/lib/shared/text/word-diff.ts";
import { useTranslator } from "../provider/language.tsx";
import { describeValue, schemaAt } from "./describe-value.ts";
import { MarkedText } from "./marked-text.tsx";

interface DifferencesProps {
  before: Json | undefined;
  after: Json | undefined;
  schema?: Json;
  labels?: [before: string, after: string];
}

const MAX_ROWS = 50;

/** The parts in which two values differ, side by side. */
export function Differences({ before, after, schema, labels }: DifferencesProps) {
  const t = useTranslator();
  const [showsAll, setShowsAll] = useState(false);
  const whole = [{ path: [], before, after }];
  const isFlat =
    (schema !== undefined && [before, after].every(isFileValue)) ||
    [before, after].every(
      (v) => Array.isArray(v) && v.length < 9 && v.every((item) => typeof item !== "object"),
    );
  const found = isFlat ? whole : [...diffJson(before, after), ...findReorders(before, after)];
  const rows: Difference[] = found.length > 0 ? found : whole;
  const hidden = showsAll ? 0 : Math.max(0, rows.length - MAX_ROWS);
  return (
    <div className="space-y-1.5 text-sm">
      {rows.slice(0, rows.length - hidden).map((row) => (
        <Row
          key={formatPath(row.path)}
          {...row}
          labels={labels ?? [t("diff.before"), t("diff.after")]}
          schema={row.isOrder ? undefined : schemaAt(schema, row.path)}
          name={formatPath(t.isEnglish ? row.path : titlesOf(row.path, schema))}
        />
      ))}
      {hidden > 0 && (
        <button type="button" className="link" onClick={() => setShowsAll(true)}>
          {t("diff.more", { count: hidden })}
        </button>
      )}
    </div>
  );
}

/** Keys are English, if anything, so other languages get the fields' titles. */
const titlesOf = (path: Path, schema: Json | undefined) =>
  path.map((step, index) =>
    typeof step === "number"
      ? step
      : String(schemaAt(schema, path.slice(0, index + 1)).title ?? step),
  );

/** Two values that differ never get the same text, as "PT1H" and "PT60M" otherwise would. */
function textsOf(
  before: Json | undefined,
  after: Json | undefined,
  schema: Json | undefined,
  t: Translator,
): [string, string] {
  const describe = (value: Json | undefined) => {
    const text = describeValue(value, schema, t);
    return typeof value === "string" && text === JSON.stringify(value) ? `"${value}"` : text;
  };
  const asJson = (value: Json | undefined) => JSON.stringify(value) ?? describe(value);
  const was = describe(before);
  const is = describe(after);
  return was === is && asJson(before) !== asJson(after)
    ? [asJson(before), asJson(after)]
    : [was, is];
}

function Row({
  name,
  before,
  after,
  isOrder,
  schema,
  labels,
}: Difference &
  Required<Pick<DifferencesProps, "labels">> & { name: string; schema: Json | undefined }) {
  const t = useTranslator();
  const [showsAll, setShowsAll] = useState(false);
  const sides = useMemo(
    () => diffWords(...textsOf(before, after, schema, t), showsAll),
    [before, after, schema, showsAll, t],
  );
  return (
    <div>
      {name && (
        <code translate="no" className="wrap-anywhere text-muted">
          {distinctText(name)}
        </code>
      )}
      {isOrder && <p className="text-muted text-xs">{t("diff.order")}</p>}
      <dl className="grid grid-cols-2 gap-3">
        {sides.map((stretches, side) => (
          <div key={labels[side]} className="flex items-start gap-x-2 max-sm:flex-col">
            <dt className="shrink-0 text-muted">{labels[side]}</dt>
            <dd
              translate="no"
              dir="auto"
              className="wrap-anywhere min-w-0 max-w-full whitespace-break-spaces"
            >
              <MarkedText
                stretches={stretches}
                as={side === 0 ? "del" : "ins"}
                onShowAll={() => setShowsAll(true)}
              />
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
