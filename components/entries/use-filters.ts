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
  // The router reports a new URL a moment late, which a text box can't wait for.
  const [state, setState] = useState({ params, filters: inUrl });
  if (state.params !== params) {
    const caughtUp = new URLSearchParams(location.search).toString() === params.toString();
    setState({ params, filters: caughtUp ? inUrl : state.filters });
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
    const url = location.pathname + linkTo(change).replace(/^\?$/, "");
    setState({ params, filters: { ...state.filters, ...change } });
    if ("section" in change) history.pushState(null, "", url);
    else history.replaceState(null, "", url);
  }
  return { filters: state.filters, setFilters, linkTo };
}
