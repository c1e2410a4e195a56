import type { EntryInfo } from "@/lib/model/replies.ts";
import type { Layer, ResolvedDetail } from "@/lib/model/values.ts";
import { shorten } from "@/lib/model/words.ts";
import { describeValue } from "./describe-value.ts";

const SOURCES: Record<Layer, string> = {
  default: "Default value",
  shared: "Shared value",
  owner: "Owner's value",
};

/** Which layer a value comes from, and what the layers beneath it hold. */
export function Source({ entry, current }: { entry: EntryInfo; current: ResolvedDetail }) {
  const { source, inherited } = current;
  const beneath = [
    ...(source === "owner" && inherited.source === "shared"
      ? [["Shared", inherited.value] as const]
      : []),
    ...(source === "default" ? [] : [["Default", current.default] as const]),
  ];
  return (
    <p className="wrap-anywhere mr-1 min-h-6.5 py-1.25">
      {SOURCES[source]}
      {beneath.map(([layer, value]) => {
        const text = describeValue(value, entry.schema);
        return (
          <span key={layer} title={shorten(text, 1000)}>{` · ${layer}: ${shorten(text, 48)}`}</span>
        );
      })}
    </p>
  );
}
