import { Activity, type ComponentProps, useState } from "react";
import type { Values } from "@/lib/client/api-client.ts";
import { own } from "@/lib/model/json.ts";
import type { EntryInfo } from "@/lib/model/replies.ts";
import { InputGate } from "../ui/input-gate.tsx";
import { useGrowing } from "../ui/use-growing.tsx";
import { EntryRow } from "./entry-row.tsx";
import type { PlacedSection } from "./section-tree.tsx";

interface ListProps {
  sections: PlacedSection[];
  entries: EntryInfo[];
  values: Values;
  /** Whether the entries are search results, whose best section then comes first. */
  ranked: boolean;
  /** Says what the entries were chosen by. */
  name: string;
  /** Keys that are shown however far down the list they are. */
  pinned: readonly string[];
}

/** About a screenful. */
const FIRST_ROWS = 8;

/** Entries under their sections' headings. Those without a section come first. */
export function EntryList({ sections, entries, values, ranked, name, pinned }: ListProps) {
  const { count, end } = useGrowing(entries.length, name);
  const bySection = new Map<string | undefined, EntryInfo[]>();
  for (const entry of entries) {
    const group = bySection.get(entry.section) ?? [];
    group.push(entry);
    bySection.set(entry.section, group);
  }
  const byKey = new Map<string | undefined, PlacedSection>(
    sections.map((each) => [each.key, each]),
  );
  const order = ranked
    ? [...bySection.keys()].map((key) => byKey.get(key))
    : [undefined, ...sections];
  let [place, rows] = [0, 0];
  const groups = order.map((section) => {
    const group = bySection
      .get(section?.key)
      ?.filter(({ key }) => place++ < count || pinned.includes(key));
    if (!group?.length) return null;
    return (
      <section
        key={section?.key ?? ""}
        className="pt-4 not-first:mt-5 not-first:border-t not-first:pt-6"
      >
        <div className={section ? "wrap-anywhere mb-1" : "sr-only"}>
          <h2 className="font-semibold text-lg">
            {section?.trail.length ? (
              <span className="font-normal text-muted">{section.trail.join(" › ")} › </span>
            ) : null}
            {section?.title ?? "Entries"}
          </h2>
          {section?.description && <p className="text-muted text-sm">{section.description}</p>}
        </div>
        {group.map((entry) => {
          const current = own(values, entry.key);
          return (
            current && <Row key={entry.key} {...{ entry, current }} isFirst={rows++ < FIRST_ROWS} />
          );
        })}
      </section>
    );
  });
  return (
    <>
      {groups}
      {end}
    </>
  );
}

/** React takes the first rows over with the page, and the others afterwards. */
function Row({ isFirst, ...props }: ComponentProps<typeof EntryRow> & { isFirst: boolean }) {
  // A row that moved into or out of an Activity would lose the focus.
  const [wasFirst] = useState(isFirst);
  const row = (
    <InputGate>
      <EntryRow {...props} />
    </InputGate>
  );
  return wasFirst ? row : <Activity>{row}</Activity>;
}
