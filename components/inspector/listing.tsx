import { type ReactNode, useMemo, useState } from "react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { RegistryListing } from "@/lib/shared/protocol/page-replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { useSearch } from "../ui/use-search.ts";
import { EntryTable } from "./entry-table.tsx";

interface ListingProps {
  registries: RegistryListing[];
  query: string;
  onQuery(query: string): void;
  /** Whether the page's own heading already names the one registry. */
  hideHeadings?: boolean;
  /** Goes beside the search box. */
  children?: ReactNode;
}

const STEP = 200;

/** The entries of some registries, with a search over them. */
export function Listing({ registries, query, onQuery, hideHeadings, children }: ListingProps) {
  const all = useMemo(
    () =>
      registries.flatMap((registry) =>
        registry.entries.map((entry) => ({
          ...entry,
          tags: [...(entry.tags ?? []), ...entry.aliases, entry.file],
          entry,
          registry,
        })),
      ),
    [registries],
  );
  const found = useSearch(all, query);
  const [limit, setLimit] = useState(STEP);
  const shown = found.slice(0, limit);

  return (
    <div className="space-y-6 pt-2.5 pb-10">
      <search className="flex flex-wrap gap-2">
        <SearchBox
          label="Search by key, description, tag or file"
          value={query}
          onChange={onQuery}
        />
        {children}
        <p aria-live="polite" className="sr-only">
          {query && count(found.length, "match", "matches")}
        </p>
      </search>
      {[...new Set(shown.map((hit) => hit.registry))].map((registry) => (
        <section key={registry.name} className="space-y-2">
          {!hideHeadings && (
            <h2 className="wrap-anywhere flex flex-wrap items-baseline gap-x-2.5 pt-2">
              <Link
                to={registryLink({ registry: registry.name })}
                className="font-semibold text-lg hover:underline"
              >
                {registry.title}
              </Link>
              <code className="text-muted">{registry.name}</code>
            </h2>
          )}
          <EntryTable
            registry={registry.name}
            entries={shown.filter((hit) => hit.registry === registry).map((hit) => hit.entry)}
          />
        </section>
      ))}
      {found.length > limit && <Button onClick={() => setLimit(limit + STEP)}>Show more</Button>}
      {found.length === 0 && (
        <Empty title={query ? "Nothing matches" : "Nothing is registered here"}>
          <p>
            If you expected an entry,{" "}
            <Link to="/discovery" className="link underline">
              see which files were loaded
            </Link>
            .
          </p>
        </Empty>
      )}
    </div>
  );
}
