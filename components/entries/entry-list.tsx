import type { Values } from "@/lib/client/api-client.ts";
import { own } from "@/lib/model/json.ts";
import type { EntryInfo } from "@/lib/model/replies.ts";
import { EntryRow } from "./entry-row.tsx";
import type { PlacedSection } from "./section-tree.tsx";

interface ListProps {
  sections: PlacedSection[];
  entries: EntryInfo[];
  values: Values;
  /** Whether the entries are search results, whose best section then comes first. */
  ranked: boolean;
}

/** Entries under their sections' headings. Those without a section come first. */
export function EntryList({ sections, entries, values, ranked }: ListProps) {
  const bySection = new Map<string | undefined, EntryInfo[]>();
  for (const entry of entries) {
    const group = bySection.get(entry.section) ?? [];
    group.push(entry);
    bySection.set(entry.section, group);
  }
  const order = ranked
    ? [...bySection.keys()].map((key) => sections.find((section) => section.key === key))
    : [undefined, ...sections];
  return order.map((section) => {
    const group = bySection.get(section?.key);
    if (!group) return null;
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
          return current && <EntryRow key={entry.key} entry={entry} current={current} />;
        })}
      </section>
    );
  });
}
