import { useDeferredValue, useEffect, useMemo } from "react";
import {
  type Filters,
  inSection,
  matchesFilter,
  NO_FILTERS,
} from "@/lib/browser/pages/entry-filters.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { useLatest } from "../ui/use-latest.ts";
import { useSearch } from "../ui/use-search.ts";
import { useUrlState } from "../ui/use-url-state.ts";
import { isLoaded, useEditor } from "./editor-context.ts";
import { EntryList } from "./entry-list.tsx";
import { FilterBar } from "./filter-bar.tsx";
import { focusFirstError } from "./focus-first-error.ts";
import { OtherRegistryHits } from "./other-registry-hits.tsx";
import { SectionTree } from "./section-tree.tsx";
import { sectionsInOrder } from "./sections.tsx";
import type { PartlyLoadedRegistry } from "./use-registry.ts";

interface BrowserProps {
  registry: PartlyLoadedRegistry;
  values: Values;
  /** Keys of hidden entries whose errors blocked a save. Listed first until the filters change. */
  pinned: readonly string[];
  onFilterChange(): void;
}

export function EntryBrowser({ registry, values, pinned, onFilterChange }: BrowserProps) {
  const t = useTranslator();
  const { memberView, store, root } = useEditor();
  const { state: filters, change: setFilters, queryWith } = useUrlState(NO_FILTERS);
  const query = filters.q.trim();
  const sections = useMemo(() => sectionsInOrder(registry.sections), [registry.sections]);
  const found = useSearch(registry.entries, query);

  // An entry with a draft stays in the list, even if somebody else resets it.
  const matching = found.filter(
    (entry) => matchesFilter(entry, values, filters.filter) || store.drafts().has(entry.key),
  );
  const listed = matching.filter((entry) => inSection(entry, filters.section));
  const first = registry.entries.filter(({ key }) => pinned.includes(key));
  const { loadAll, loadError } = registry;
  const isWaiting = ![...first, ...listed].every(isLoaded);
  useEffect(() => {
    if (isWaiting) loadAll();
  });
  // The entry that blocked a save may have had to load first.
  const showsErrors = first.some(isLoaded);
  useEffect(() => {
    if (showsErrors) focusFirstError(root.current);
  }, [showsErrors, root]);

  const changeFilters = useLatest((change: Partial<Filters>) => {
    onFilterChange();
    setFilters(change, "section" in change ? "pushState" : "replaceState");
    window.scrollTo({ top: 0 });
  });

  // There may be hundreds of sections, so the results are shown first.
  const tree = useDeferredValue(
    <SectionTree
      sections={sections}
      entries={matching}
      current={filters.section}
      linkTo={(section) => `?${queryWith({ section })}`}
      onApproach={loadAll}
      onChoose={(section) => changeFilters({ section })}
    />,
  );

  if (registry.entries.length === 0) {
    return memberView ? (
      <Empty title={t("preferences.none")}>{t("preferences.noneYet")}</Empty>
    ) : (
      <Empty title="This registry has no entries">
        Declare one in a definition file, and restart.
      </Empty>
    );
  }

  return (
    <>
      <DisabledUntilHydrated>
        <FilterBar
          filters={filters}
          matches={listed.length}
          onChange={changeFilters}
          onApproach={loadAll}
        />
      </DisabledUntilHydrated>
      <div className="flex gap-x-8 max-md:flex-col">
        {tree}
        <div className="min-w-0 flex-1">
          <EntryList
            sections={sections}
            values={values}
            name={JSON.stringify(filters)}
            first={first.filter(isLoaded)}
            entries={listed.filter((entry) => !first.includes(entry)).filter(isLoaded)}
            ranked={query !== ""}
          />
          {isWaiting && !loadError && (
            <p role="status" className="py-6 text-center text-muted text-sm">
              {t("loading")}
            </p>
          )}
          {isWaiting && loadError && (
            <Notice tone="danger" role="alert" className="mt-4">
              {t("list.partlyFailed", { reason: describeError(loadError, t) })}
            </Notice>
          )}
          {listed.length + first.length === 0 && (
            <div className="pt-4">
              <Empty title={t(matching.length > 0 ? "search.nothingInSection" : "search.nothing")}>
                <p>{t("search.tryOthers")}</p>
                <Button
                  onClick={() => changeFilters(matching.length > 0 ? { section: "" } : NO_FILTERS)}
                >
                  {t(matching.length > 0 ? "search.allSections" : "search.showAll")}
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
