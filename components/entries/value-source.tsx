import { useState } from "react";
import { isJsonObject, type Json } from "@/lib/shared/json/json.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { titleOf } from "../groups/use-chain.ts";
import { useTranslator } from "../provider/language.tsx";
import { describeValue } from "../values/describe-value.ts";
import { useEditor } from "./editor-context.ts";

const MAX_INLINE_LENGTH = 60;

type ValueOrigin = Pick<ResolvedDetail, "source" | "group">;

/** Returns a function that names a value's layer, such as "Shared" or "From Acme". */
function useSourceName() {
  const t = useTranslator();
  const { chain, layer } = useEditor();
  return ({ source, group: id }: ValueOrigin) => {
    const group = id === undefined || id === layer.group ? undefined : titleOf(chain, id, t);
    const name = group === undefined ? t(`source.${source}`) : t("source.from", { group });
    return {
      name,
      summary: t(group === undefined ? "source.longValue" : "source.longValueFrom", {
        source: name,
        group,
      }),
    };
  };
}

export function Source(origin: ValueOrigin) {
  const t = useTranslator();
  const { name } = useSourceName()(origin);
  return (
    <span title={t(`source.about.${origin.source}`)} className="relative ps-2">
      <span className="sr-only">{t("source")}</span>
      {name}
    </span>
  );
}

interface LowerLayersProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  /** For members: shows the inherited value as the default, whichever layer it comes from. */
  memberView: boolean;
}

/** Shows the values of the layers below the effective value. */
export function LowerLayers({ entry, current, memberView }: LowerLayersProps) {
  const t = useTranslator();
  const { source, inherited, stored } = current;
  const nameOf = useSourceName();
  // Fields would be shown by their keys, which mean nothing to a member.
  const hasFields = [inherited.value].flat().some(isJsonObject);
  if (memberView && (source !== "owner" || hasFields)) return null;
  const layers = [
    ...(!memberView &&
    stored !== undefined &&
    !current.lockedAbove &&
    !current.problem &&
    inherited.source !== "default"
      ? [inherited]
      : []),
    ...(source === "default"
      ? []
      : [{ source: "default" as const, value: memberView ? inherited.value : current.default }]),
  ];
  return layers.map((layer) => {
    const text = describeValue(layer.value, entry.schema, t);
    const { name, summary } = nameOf(layer);
    if (text.length <= MAX_INLINE_LENGTH)
      return (
        <p key={name} className="wrap-anywhere py-1.25">
          {t("source.value", { source: name, value: text })}
        </p>
      );
    return <LongValue key={name} summary={summary} value={layer.value} />;
  });
}

function LongValue({ summary, value }: { summary: string; value: Json }) {
  const [open, setOpen] = useState(false);
  return (
    <details
      className="min-w-0 open:basis-full"
      onToggle={(event) => setOpen(event.currentTarget.open)}
    >
      <summary className="w-fit rounded-sm py-1.25">{summary}</summary>
      {open && (
        <pre
          dir="auto"
          className="wrap-anywhere mb-1 whitespace-pre-wrap rounded-md bg-side p-3 text-ink"
        >
          {typeof value === "string" ? value : JSON.stringify(value, null, 2)}
        </pre>
      )}
    </details>
  );
}
