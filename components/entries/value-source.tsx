import { useState } from "react";
import { isJsonObject, type Json } from "@/lib/json/json.ts";
import type { EntryInfo, Layer, ResolvedDetail } from "@/lib/protocol/replies.ts";
import { titleOf } from "../groups/use-chain.ts";
import { describeValue } from "../values/describe-value.ts";
import { useEditor } from "./editor-context.ts";

const MAX_INLINE_LENGTH = 60;

const SOURCES: Record<Layer, [name: string, meaning: string]> = {
  default: ["Default", "This value comes from the code"],
  shared: ["Shared", "An operator set this value for everybody"],
  group: ["Group", "This value was set for a group"],
  owner: ["Owner", "This value was set for this owner"],
};

type ValueOrigin = Pick<ResolvedDetail, "source" | "group">;

/** Returns a function that names a value's layer, such as "Shared" or "From Acme". */
function useSourceName() {
  const { chain, layer } = useEditor();
  return ({ source, group }: ValueOrigin) =>
    group === undefined || group === layer.group
      ? SOURCES[source][0]
      : `From ${titleOf(chain, group)}`;
}

export function Source(origin: ValueOrigin) {
  const name = useSourceName()(origin);
  const [, meaning] = SOURCES[origin.source];
  return (
    <span title={meaning} className="relative pl-2">
      <span className="sr-only">Source: </span>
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
    const text = describeValue(layer.value, entry.schema);
    const name = nameOf(layer);
    if (text.length <= MAX_INLINE_LENGTH)
      return <p key={name} className="wrap-anywhere py-1.25">{`${name}: ${text}`}</p>;
    return <LongValue key={name} name={name} value={layer.value} />;
  });
}

function LongValue({ name, value }: { name: string; value: Json }) {
  const [open, setOpen] = useState(false);
  return (
    <details
      className="min-w-0 open:basis-full"
      onToggle={(event) => setOpen(event.currentTarget.open)}
    >
      <summary className="w-fit rounded-sm py-1.25">
        {name.startsWith("From ") ? `The value ${name.replace("From", "from")}` : `${name} value`}
      </summary>
      {open && (
        <pre className="wrap-anywhere mb-1 whitespace-pre-wrap rounded-md bg-side p-3 text-ink">
          {typeof value === "string" ? value : JSON.stringify(value, null, 2)}
        </pre>
      )}
    </details>
  );
}
