import { useMemo } from "react";
import { own } from "@/lib/json/json.ts";
import type { RegistryDetail } from "@/lib/protocol/replies.ts";
import type { Values } from "@/lib/protocol/values.ts";
import { Button } from "../ui/button.tsx";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { Empty } from "../ui/empty.tsx";
import { useSearch } from "../ui/use-search.ts";
import { useUrlState } from "../ui/use-url-state.ts";
import { useEditor } from "./editor-context.ts";
import { EntryList } from "./entry-list.tsx";
import { FilterBar, type Filters } from "./filter-bar.tsx";
import { OtherRegistryHits } from "./other-registry-hits.tsx";
import { inSection, SectionTree, sectionsInOrder } from "./section-tree.tsx";

interface BrowserProps {
  registry: RegistryDetail;
  values: Values;
  /** Keys of hidden entries whose errors blocked a save. Listed first until the filters change. */
  pinned: readonly string[];
  onFilterChange(): void;
}

const NO_FILTERS: Filters = { q: "", section: "", filter: "" };

export function EntryBrowser({ registry, values, pinned, onFilterChange }: BrowserProps) {
  const { memberView, store } = useEditor();
  const { state: filters, change: setFilters, queryWith } = useUrlState(NO_FILTERS);
  const query = filters.q.trim();
  const sections = useMemo(() => sectionsInOrder(registry.sections), [registry.sections]);
  const found = useSearch(registry.entries, query);

  if (registry.entries.length === 0) {
    return memberView ? (
      <Empty title="There are no preferences yet">
        They will appear here once this site offers some.
      </Empty>
    ) : (
      <Empty title="This registry has no entries">
        Declare one in a definition file, and restart.
      </Empty>
    );
  }

  function changeFilters(change: Partial<Filters>) {
    onFilterChange();
    setFilters(change, "section" in change ? "pushState" : "replaceState");
    window.scrollTo({ top: 0 });
  }
  // An entry with a draft stays in the list, even if somebody else resets it.
  const matching = found.filter(
    ({ key }) => matchesFilter(own(values, key), filters.filter) || store.drafts().has(key),
  );
  const listed = matching.filter((entry) => inSection(entry, filters.section));
  const first = registry.entries.filter(({ key }) => pinned.includes(key));

  return (
    <>
      <DisabledUntilHydrated>
        <FilterBar {...{ filters }} matches={listed.length} onChange={changeFilters} />
      </DisabledUntilHydrated>
      <div className="flex gap-x-8 max-md:flex-col">
        <SectionTree
          sections={sections}
          entries={matching}
          current={filters.section}
          linkTo={(section) => `?${queryWith({ section })}`}
          onChoose={(section) => changeFilters({ section })}
        />
        <div className="min-w-0 flex-1">
          <EntryList
            {...{ sections, values, first }}
            name={JSON.stringify(filters)}
            entries={listed.filter((entry) => !first.includes(entry))}
            ranked={query !== ""}
          />
          {listed.length + first.length === 0 && (
            <div className="pt-4">
              <Empty
                title={matching.length > 0 ? "Nothing matches in this section" : "Nothing matches"}
              >
                <p>Try other words, or fewer filters.</p>
                <Button
                  onClick={() => changeFilters(matching.length > 0 ? { section: "" } : NO_FILTERS)}
                >
                  {matching.length > 0 ? "Look in all sections" : "Show everything"}
                </Button>
              </Empty>
            </div>
          )}
          {query && !memberView && <OtherRegistryHits query={query} />}
        </div>
      </div>
    </>
  );
}

function matchesFilter(current: Values[string] | undefined, filter: string): boolean {
  if (filter === "modified") return current?.stored !== undefined;
  return filter === "problem" ? current?.problem !== undefined : current !== undefined;
}
