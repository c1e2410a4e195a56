import { useState } from "react";
import type { Json } from "@/lib/shared/json/json.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { mayChangeSomewhere } from "@/lib/shared/protocol/grants.ts";
import type { Inspection } from "@/lib/shared/protocol/page-replies.ts";
import type { EntryInfo } from "@/lib/shared/protocol/replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { count, shorten } from "@/lib/shared/text/format-text.ts";
import { describeValue } from "../values/describe-value.ts";
import { OverrideList } from "./override-list.tsx";

type OverridesProps = NonNullable<Inspection["overrides"]> & {
  caller: Caller;
  layer: LayerAddress;
  entry: EntryInfo;
};

/** What owners have chosen for an entry, and who they are. Choosing a value filters the list. */
export function Overrides({
  owners,
  values,
  isChoice,
  caller,
  layer: { registry, group },
  entry,
}: OverridesProps) {
  const [chosen, setChosen] = useState<string>();
  const [status, setStatus] = useState("");
  const others = owners - values.reduce((sum, each) => sum + each.owners, 0);
  const value: Json | undefined = values.find(
    (each) => JSON.stringify(each.value) === chosen,
  )?.value;
  return (
    <>
      <ul className="grid grid-cols-[minmax(0,max-content)_minmax(5rem,1fr)] gap-x-4 gap-y-0.5 text-sm empty:hidden">
        {values.map(({ value: each, owners: amount }) => {
          const id = JSON.stringify(each);
          return (
            <li key={id} className="col-span-full grid grid-cols-subgrid items-center">
              <button
                type="button"
                title="List only the owners with this value"
                aria-pressed={id === chosen}
                className="wrap-anywhere -ms-1.5 min-h-6 rounded-md px-1.5 text-start hover:bg-hover aria-pressed:bg-accent-soft aria-pressed:text-accent"
                onClick={() => setChosen(id === chosen ? undefined : id)}
              >
                {shorten(describeValue(each, entry.schema), 200)}
              </button>
              <span className="flex items-center gap-2 text-muted tabular-nums">
                {isChoice && (
                  <span
                    data-bar
                    className="h-3 min-w-0.5 rounded-xs bg-accent forced-colors:bg-[CanvasText]"
                    style={{ width: `${(80 * amount) / owners}%` }}
                  />
                )}
                {amount.toLocaleString("en")}
              </span>
            </li>
          );
        })}
      </ul>
      {others > 0 && values.length > 0 && (
        <p className="text-muted text-sm">And {count(others, "owner")} with rarer values.</p>
      )}
      <p role="status" className="text-good text-sm empty:hidden">
        {status}
      </p>
      {owners > 0 && (
        <OverrideList
          key={JSON.stringify([group, value])}
          filter={{ registry, group, key: entry.key, value }}
          schema={entry.schema}
          mayReset={entry.editable && mayChangeSomewhere(caller, registry, entry.key)}
          onDone={setStatus}
        />
      )}
    </>
  );
}
