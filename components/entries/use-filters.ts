import { useSearchParams } from "next/navigation";
import { useState } from "react";

export interface Filters {
  q: string;
  section: string;
  /** "modified", "problem", or empty for all entries. */
  filter: string;
}

/** What narrows the list of entries. It lives in the URL, so that it can be shared and gone back to. */
export function useFilters() {
  const params = useSearchParams();
  const inUrl = {
    q: params.get("q") ?? "",
    section: params.get("section") ?? "",
    filter: params.get("filter") ?? "",
  };
  // The router reports our own changes a moment late, which a text box can't wait for.
  const query = params.toString();
  const [state, setState] = useState({ query, filters: inUrl, unreported: [] as string[] });
  if (state.query !== query) {
    const at = state.unreported.indexOf(query);
    const unreported = at < 0 ? [] : state.unreported.slice(at + 1);
    setState({ query, unreported, filters: unreported.length > 0 ? state.filters : inUrl });
  }

  function linkTo(change: Partial<Filters>): string {
    const next = new URLSearchParams(params);
    for (const [name, value] of Object.entries({ ...state.filters, ...change })) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    return `?${next}`;
  }

  function setFilters(change: Partial<Filters>) {
    const next = linkTo(change).slice(1);
    const url = location.pathname + (next && `?${next}`);
    const unreported = next === query ? [] : [...state.unreported, next];
    setState({ query, unreported, filters: { ...state.filters, ...change } });
    if ("section" in change) history.pushState(null, "", url);
    else history.replaceState(null, "", url);
  }
  return { filters: state.filters, setFilters, linkTo };
}
