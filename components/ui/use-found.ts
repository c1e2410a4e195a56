import { useDeferredValue, useMemo } from "react";
import { createSearch, type Searchable } from "@/lib/model/search.ts";

/** The items that match, best first, or all of them. */
export function useFound<Item extends Searchable>(items: Item[], typed: string): Item[] {
  const query = useDeferredValue(typed).trim();
  const searching = query !== "";
  const search = useMemo(() => (searching ? createSearch(items) : undefined), [items, searching]);
  return useMemo(() => search?.(query) ?? items, [search, query, items]);
}
