import { useSuspenseQuery } from "@tanstack/react-query";
import clsx from "clsx";
import type { ReactNode } from "react";
import { entryHistory } from "@/lib/browser/pages/api-client.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Inspection } from "@/lib/shared/protocol/page-replies.ts";
import type { EntryInfo, ValueSource } from "@/lib/shared/protocol/replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { count, titleFromName } from "@/lib/shared/text/format-text.ts";
import { titleOf, useChain } from "../groups/use-chain.ts";
import { HistoryList } from "../history/history-list.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Badge } from "../ui/badge.tsx";
import { Overrides } from "./overrides.tsx";

const FLAGS: Record<keyof Inspection["flags"], [on: string, off?: string]> = {
  editable: ["Editable", "Only code can change it"],
  readable: ["Readable over HTTP"],
  secret: ["Secret"],
  locked: ["Locked"],
  deprecated: ["Deprecated"],
  migrate: ["Has a migrate hook"],
  confirm: ["Asks before saving"],
  approval: ["Needs approval"],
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
  const inspection = useSuspenseQuery(queries.inspection(layer, entry.key)).data;
  const { flags, overrides, schema, snippet } = inspection;
  const isOn = new Map(Object.entries(flags));

  return (
    <div className="mt-6 space-y-7 border-t pt-6">
      <Block title="Layers">
        <LayerCards layer={layer} inspection={inspection} />
      </Block>
      {overrides && (
        <Block
          title={
            overrides.owners === 0
              ? "No owner overrides it"
              : `Overridden by ${count(overrides.owners, "owner")}`
          }
        >
          <Overrides {...overrides} caller={caller} layer={layer} entry={entry} />
        </Block>
      )}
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
      {snippet && (
        <Block title="Read it in code">
          <Code className="rounded-md bg-side p-3" text={snippet} />
        </Block>
      )}
      <Block title="Schema">
        <Code className="rounded-md bg-side p-3" text={JSON.stringify(schema, null, 2)} />
      </Block>
    </div>
  );
}

/** The value in each layer, from the default to the owner's. */
function LayerCards({ layer, inspection }: { layer: LayerAddress; inspection: Inspection }) {
  const { flags, layers, groups, group, hidden, source, overrides } = inspection;
  const chain = useChain(layer);
  const card = (name: Exclude<ValueSource, "group">) => ({
    id: name,
    name,
    title: titleFromName(name),
    value: layers[name],
    isEffective: name === source,
    isLocked: false,
    isHidden: name === "shared" && hidden.includes(""),
  });
  const cards = [
    card("default"),
    card("shared"),
    ...groups.map(({ id, value, isLocked }) => ({
      id: `group:${id}`,
      name: "group",
      title: titleOf(chain, id),
      value,
      isEffective: id === group,
      isLocked,
      isHidden: hidden.includes(id),
    })),
    ...(overrides && layer.group === undefined ? [card("owner")] : []),
  ];
  function whyEmpty(name: string, isHidden: boolean): string {
    if (isHidden) return "Outside your grants";
    return name === "owner" && layer.owner === undefined ? "Choose an owner above" : "Not set";
  }

  return (
    <dl className="grid grid-cols-[repeat(auto-fit,minmax(11rem,1fr))] gap-2">
      {cards.map(({ id, name, title, value, isEffective, isLocked, isHidden }) => (
        <div
          key={id}
          data-layer={name}
          className={clsx(
            "min-w-0 space-y-1.5 rounded-md p-3",
            isEffective ? "bg-accent-soft" : "bg-side",
          )}
        >
          <dt className="wrap-anywhere flex justify-between gap-2 text-muted text-xs">
            <span className="first-letter:uppercase">{isLocked ? `${title} (locked)` : title}</span>
            {isEffective && <span className="shrink-0 font-medium text-accent">Effective</span>}
          </dt>
          <dd>
            {value === undefined ? (
              <span className="text-muted text-sm">{whyEmpty(name, isHidden)}</span>
            ) : (
              <Code text={flags.secret ? "(secret)" : JSON.stringify(value, null, 2)} />
            )}
          </dd>
        </div>
      ))}
    </dl>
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
