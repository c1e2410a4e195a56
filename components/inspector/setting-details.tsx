import { useSuspenseQuery } from "@tanstack/react-query";
import clsx from "clsx";
import type { ReactNode } from "react";
import type { Json } from "@/lib/json/json.ts";
import { entryHistory } from "@/lib/pages/api-client.ts";
import type { Inspection } from "@/lib/protocol/page-replies.ts";
import type { Caller, EntryInfo, Layer } from "@/lib/protocol/replies.ts";
import type { LayerAddress } from "@/lib/protocol/values.ts";
import { count, shorten, titleFromName } from "@/lib/text/format-text.ts";
import { HistoryList } from "../history/history-list.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Badge } from "../ui/badge.tsx";
import { describeValue } from "../values/describe-value.ts";

const FLAGS: Record<keyof Inspection["flags"], [on: string, off?: string]> = {
  editable: ["Editable", "Only code can change it"],
  readable: ["Readable over HTTP"],
  secret: ["Secret"],
  locked: ["Locked"],
  deprecated: ["Deprecated"],
  migrate: ["Has a migrate hook"],
  confirm: ["Asks before saving"],
  validate: ["Has a validate hook"],
  computedDefault: ["Default computed from the owner"],
};

/** One setting's layers, history, flags, code snippet and schema. */
export function SettingDetails({
  caller,
  layer,
  entry,
}: {
  caller: Caller;
  layer: LayerAddress;
  entry: EntryInfo;
}) {
  const { queries } = useDialboard();
  const { flags, layers, source, overrides, schema, snippet } = useSuspenseQuery(
    queries.inspection(layer, entry.key),
  ).data;
  const shownLayers: Layer[] = overrides ? ["default", "shared", "owner"] : ["default", "shared"];
  const isOn = new Map(Object.entries(flags));

  return (
    <div className="mt-6 space-y-7 border-t pt-6">
      <Block title="Layers">
        <dl className="grid auto-cols-fr gap-2 sm:grid-flow-col">
          {shownLayers.map((layerName) => (
            <div
              key={layerName}
              data-layer={layerName}
              className={clsx(
                "min-w-0 space-y-1.5 rounded-md p-3",
                layerName === source ? "bg-accent-soft" : "bg-side",
              )}
            >
              <dt className="flex justify-between gap-2 text-muted text-xs">
                {titleFromName(layerName)}
                {layerName === source && <span className="font-medium text-accent">Effective</span>}
              </dt>
              <dd>
                {layers[layerName] === undefined ? (
                  <span className="text-muted text-sm">
                    {layerName === "owner" && layer.owner === undefined
                      ? "Choose an owner above"
                      : "Not set"}
                  </span>
                ) : (
                  <Code
                    text={flags.secret ? "(secret)" : JSON.stringify(layers[layerName], null, 2)}
                  />
                )}
              </dd>
            </div>
          ))}
        </dl>
      </Block>
      {overrides && <Overrides {...overrides} schema={entry.schema} />}
      <Block title="History">
        <HistoryList
          caller={caller}
          filter={entryHistory(layer, entry.key)}
          empty="Every saved change to this entry will be listed here."
        />
      </Block>
      <Block title="Flags">
        <p className="flex flex-wrap gap-1.5">
          {Object.entries(FLAGS).map(([flag, [on, off]]) => {
            const words = isOn.get(flag) ? on : off;
            return words && <Badge key={flag}>{words}</Badge>;
          })}
          {entry.tags?.map((tag) => (
            <Badge key={tag}>#{tag}</Badge>
          ))}
        </p>
      </Block>
      <Block title="Read it in code">
        <Code className="rounded-md bg-side p-3" text={snippet} />
      </Block>
      <Block title="Schema">
        <Code className="rounded-md bg-side p-3" text={JSON.stringify(schema, null, 2)} />
      </Block>
    </div>
  );
}

function Block({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="space-y-2">
      <h2 className="font-semibold">{title}</h2>
      {children}
    </section>
  );
}

function Code({ text, className }: { text: string; className?: string }) {
  return (
    <pre
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      tabIndex={0}
      className={clsx(
        "wrap-anywhere max-h-72 overflow-y-auto whitespace-pre-wrap text-xs leading-relaxed",
        className,
      )}
    >
      {text}
    </pre>
  );
}

function Overrides({
  owners,
  values,
  isChoice,
  schema,
}: NonNullable<Inspection["overrides"]> & { schema: Json }) {
  const others = owners - values.reduce((sum, each) => sum + each.owners, 0);
  return (
    <Block
      title={owners === 0 ? "No owner overrides it" : `Overridden by ${count(owners, "owner")}`}
    >
      <ul className="grid grid-cols-[minmax(0,max-content)_minmax(5rem,1fr)] gap-x-4 gap-y-1.5 text-sm empty:hidden">
        {values.map(({ value, owners: amount }) => (
          <li
            key={JSON.stringify(value)}
            className="col-span-full grid grid-cols-subgrid items-center"
          >
            <span className="wrap-anywhere">{shorten(describeValue(value, schema), 200)}</span>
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
        ))}
      </ul>
      {others > 0 && values.length > 0 && (
        <p className="text-muted text-sm">And {count(others, "owner")} with rarer values.</p>
      )}
    </Block>
  );
}
