import { Activity, type ComponentProps, useState } from "react";
import { own } from "@/lib/shared/json/json.ts";
import type { EntryInfo } from "@/lib/shared/protocol/replies.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { useIncrementalList } from "../ui/use-incremental-list.tsx";
import { EntryRow } from "./entry-row.tsx";
import { groupsOf, SectionBlock, type SectionWithAncestors } from "./sections.tsx";

interface ListProps {
  sections: SectionWithAncestors[];
  entries: EntryInfo[];
  values: Values;
  /** Whether the entries are search results. If so, the section of the best match comes first. */
  ranked: boolean;
  /** Identifies the current filters. When it changes, incremental rendering starts again. */
  name: string;
  /** Entries pinned to the top, where rows that are rendered later can't push them down. */
  first: EntryInfo[];
}

/** About a screenful. */
const FIRST_ROWS = 8;

/** Entries under their sections' headings. Those without a section come first. */
export function EntryList({ sections, entries, values, ranked, name, first }: ListProps) {
  const { count, end } = useIncrementalList(entries.length, name);

  function renderGroups(groups: ReturnType<typeof groupsOf>, maxRows: number) {
    let rowIndex = 0;
    return groups.map(({ section, members }) => {
      const rows = members.slice(0, maxRows - rowIndex).map((entry) => {
        const current = own(values, entry.key);
        const isFirst = rowIndex < FIRST_ROWS;
        rowIndex++;
        return current && <Row key={entry.key} entry={entry} current={current} isFirst={isFirst} />;
      });
      return (
        rows.length > 0 && (
          <SectionBlock key={section?.key ?? ""} section={section}>
            {rows}
          </SectionBlock>
        )
      );
    });
  }
  return (
    <>
      {renderGroups(groupsOf(first, sections, false), Infinity)}
      {renderGroups(groupsOf(entries, sections, ranked), count)}
      {end}
    </>
  );
}

/** React hydrates the first rows with the page. `Activity` defers hydration of the others. */
function Row({ isFirst, ...props }: ComponentProps<typeof EntryRow> & { isFirst: boolean }) {
  // Moving a row into or out of an Activity would remount it, and it would lose the focus.
  const [wasFirst] = useState(isFirst);
  const row = (
    <DisabledUntilHydrated>
      <EntryRow {...props} />
    </DisabledUntilHydrated>
  );
  return wasFirst ? row : <Activity>{row}</Activity>;
}
