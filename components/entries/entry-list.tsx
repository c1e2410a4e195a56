import { Activity, type ComponentProps, type ReactNode, useState } from "react";
import { own } from "@/lib/json/json.ts";
import type { EntryInfo } from "@/lib/protocol/replies.ts";
import type { Values } from "@/lib/protocol/values.ts";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { useIncrementalList } from "../ui/use-incremental-list.tsx";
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
  /** Entries that go above all others, where a list that is still growing can't move them. */
  first: EntryInfo[];
}

/** About a screenful. */
const FIRST_ROWS = 8;

/** Entries by section: in the sections' order, or if `ranked` in that of their first entries. */
function groupsOf(entries: EntryInfo[], sections: PlacedSection[], ranked: boolean) {
  const groups = new Map<string | undefined, { section?: PlacedSection; members: EntryInfo[] }>();
  for (const section of [undefined, ...sections])
    groups.set(section?.key, { section, members: [] });
  for (const entry of entries) groups.get(entry.section)?.members.push(entry);
  const order = ranked ? new Set(entries.map(({ section }) => section)) : groups.keys();
  return [...order].flatMap((key) => groups.get(key) ?? []);
}

/** Entries under their sections' headings. Those without a section come first. */
export function EntryList({ sections, entries, values, ranked, name, first }: ListProps) {
  const { count, end } = useIncrementalList(entries.length, name);

  function draw(groups: ReturnType<typeof groupsOf>, most: number) {
    let place = 0;
    return groups.map(({ section, members }) => {
      const rows = members.slice(0, most - place).map((entry) => {
        const [current, isFirst] = [own(values, entry.key), place++ < FIRST_ROWS];
        return current && <Row key={entry.key} {...{ entry, current, isFirst }} />;
      });
      return (
        rows.length > 0 && (
          <Group key={section?.key ?? ""} section={section}>
            {rows}
          </Group>
        )
      );
    });
  }
  return (
    <>
      {draw(groupsOf(first, sections, false), Infinity)}
      {draw(groupsOf(entries, sections, ranked), count)}
      {end}
    </>
  );
}

function Group({ section, children }: { section: PlacedSection | undefined; children: ReactNode }) {
  return (
    <section className="pt-4 not-first:mt-5 not-first:border-t not-first:pt-6">
      <div className={section ? "wrap-anywhere mb-1" : "sr-only"}>
        <h2 className="font-semibold text-lg">
          {section?.trail.length ? (
            <span className="font-normal text-muted">{section.trail.join(" › ")} › </span>
          ) : null}
          {section?.title ?? "Entries"}
        </h2>
        {section?.description && <p className="text-muted text-sm">{section.description}</p>}
      </div>
      {children}
    </section>
  );
}

/** React takes the first rows over with the page, and the others afterwards. */
function Row({ isFirst, ...props }: ComponentProps<typeof EntryRow> & { isFirst: boolean }) {
  // A row that moved into or out of an Activity would lose the focus.
  const [wasFirst] = useState(isFirst);
  const row = (
    <DisabledUntilHydrated>
      <EntryRow {...props} />
    </DisabledUntilHydrated>
  );
  return wasFirst ? row : <Activity>{row}</Activity>;
}
