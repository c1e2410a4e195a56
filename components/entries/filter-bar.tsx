import { count } from "@/lib/text/format-text.ts";
import { Button } from "../ui/button.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { useEditor } from "./editor-context.ts";

/** What narrows the list of entries. `filter` is one of the names below, or empty. */
export type Filters = Record<"q" | "section" | "filter", string>;

interface FilterBarProps {
  filters: Filters;
  matches: number;
  onChange(change: Partial<Filters>): void;
}

const FILTERS = { modified: "Modified", problem: "Has a problem" };

export function FilterBar({ filters, matches, onChange }: FilterBarProps) {
  const { plain } = useEditor();
  const isNarrowed = filters.q !== "" || filters.filter !== "";
  return (
    <search className="top-0 z-10 -mx-4 flex flex-wrap items-center gap-2 bg-page px-4 py-2.5 md:sticky">
      <div className={plain ? "flex flex-1" : "flex flex-1 max-sm:basis-full"}>
        <SearchBox
          label={plain ? "Search preferences" : "Search by key, title, help or tag"}
          value={filters.q}
          onChange={(q) => onChange({ q })}
        />
      </div>
      {Object.entries(plain ? { modified: FILTERS.modified } : FILTERS).map(([name, label]) => (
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
        {isNarrowed && count(matches, "match", "matches")}
      </p>
    </search>
  );
}
