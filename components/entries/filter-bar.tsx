import type { Filters } from "@/lib/browser/pages/entry-filters.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { useEditor } from "./editor-context.ts";

interface FilterBarProps {
  filters: Filters;
  matches: number;
  onChange(change: Partial<Filters>): void;
  /** Called when the user is about to change a filter. */
  onApproach(): void;
}

export function FilterBar({ filters, matches, onChange, onApproach }: FilterBarProps) {
  const t = useTranslator();
  const { memberView } = useEditor();
  const isFiltered = filters.q !== "" || filters.filter !== "";
  return (
    <search
      onFocus={onApproach}
      onPointerEnter={onApproach}
      className="top-0 z-10 -mx-4 flex flex-wrap items-center gap-2 bg-page px-4 py-2.5 md:sticky"
    >
      <div className={memberView ? "flex flex-1" : "flex flex-1 max-sm:basis-full"}>
        <SearchBox
          label={memberView ? t("search.preferences") : "Search by key, title, help or tag"}
          value={filters.q}
          onChange={(q) => onChange({ q })}
        />
      </div>
      {Object.entries({
        modified: t("entry.modified"),
        ...(!memberView && { problem: "Has a problem" }),
      }).map(([name, label]) => (
        <Button
          key={name}
          aria-pressed={filters.filter === name}
          className="font-normal aria-pressed:border-accent aria-pressed:bg-accent-soft! aria-pressed:text-accent"
          onClick={() => onChange({ filter: filters.filter === name ? "" : name })}
        >
          {label}
        </Button>
      ))}
      <p aria-live="polite" className="sr-only">
        {isFiltered && t("search.matches", { count: matches })}
      </p>
    </search>
  );
}
