import { useEffect, useMemo } from "react";
import { createSearch, type Searchable } from "@/lib/shared/text/fuzzy-search.ts";

const PREPARE_AFTER_MS = 1000;

/** The items that match, best first. An empty query returns all items. */
export function useSearch<Item extends Searchable>(items: Item[], typed: string): Item[] {
  const query = typed.trim();
  const prepare = useMemo(() => {
    let search: ((query: string) => Item[]) | undefined;
    return () => {
      search ??= createSearch(items);
      return search;
    };
  }, [items]);
  // Prepares the search after the page has loaded, so that the first keystroke is fast.
  useEffect(() => {
    const timer = setTimeout(prepare, PREPARE_AFTER_MS);
    return () => clearTimeout(timer);
  }, [prepare]);
  return useMemo(() => (query ? prepare()(query) : items), [prepare, query, items]);
}
