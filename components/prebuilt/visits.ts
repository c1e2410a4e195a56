// The browser's history for the prebuilt pages. A visit is one loading of a page's data.
import { type ComponentType, createElement, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { DATA_HEADER, type PageData } from "@/lib/browser/pages/page-data.ts";
import { PAGE_COMPONENTS } from "./page-components.ts";

export interface Visit {
  id: string;
  data: PageData;
  /** The page's component with its props, unless the data is an error. */
  page: ReactNode;
}

export interface ShownVisit extends Visit {
  pathname: string;
  search: string;
}

/** So many pages are kept, which lets Back show them at once and restore the scroll position. */
const MAX_KEPT = 20;

export async function prepareVisit(data: PageData): Promise<Visit> {
  const { content } = data;
  const id = String(Math.random());
  if (content.status !== "ok") return { id, data, page: undefined };
  // The page table ties each component to its props, but that is lost on the way through JSON.
  const Page = (await PAGE_COMPONENTS[content.name]()) as ComponentType<object>;
  return { id, data, page: createElement(Page, content.props) };
}

export type Visits = ReturnType<typeof createVisits>;

export function createVisits(first: Visit) {
  const kept = new Map<string, Visit>();
  const listeners = new Set<() => void>();
  let shown: ShownVisit;
  let loading: AbortController | undefined;

  function show(visit: Visit) {
    kept.delete(visit.id);
    kept.set(visit.id, visit);
    for (const id of [...kept.keys()].slice(0, -MAX_KEPT)) kept.delete(id);
    shown = { ...visit, pathname: location.pathname, search: location.search };
    document.title = visit.data.title;
    for (const listener of listeners) listener();
  }

  /** Resolves to nothing if the browser has to load the whole document. */
  async function fetchVisit(href: string, signal: AbortSignal) {
    const reply = await fetch(href, { headers: { [DATA_HEADER]: "1" }, signal });
    const data: PageData = await reply.json();
    const isSameBuild = data.build === first.data.build;
    return isSameBuild ? { visit: await prepareVisit(data), url: reply.url } : undefined;
  }

  async function load(href: string, how: "pushState" | "replaceState") {
    loading?.abort();
    loading = new AbortController();
    const { signal } = loading;
    // A sign-in page, an outage and a new deployment all end up as a whole document.
    const loaded = await fetchVisit(href, signal).catch(() => undefined);
    if (signal.aborted) return;
    if (!loaded) return how === "pushState" ? location.assign(href) : location.reload();

    const { visit, url } = loaded;
    const from = shown.pathname;
    history[url === location.href ? "replaceState" : how]({ visit: visit.id }, "", url);
    flushSync(() => show(visit));
    if (how === "replaceState") return;
    scrollTo(0, 0);
    if (from !== shown.pathname) document.getElementById("main")?.focus({ preventScroll: true });
  }

  function setUrl(href: string, how: "pushState" | "replaceState") {
    history[how]({ visit: shown.id }, "", href);
    show(shown);
  }

  addEventListener("popstate", () => {
    loading?.abort();
    const isOnlyHash = location.pathname === shown.pathname && location.search === shown.search;
    const visit = kept.get(history.state?.visit) ?? (isOnlyHash ? shown : undefined);
    if (visit) flushSync(() => show(visit));
    else load(location.href, "replaceState");
  });
  history.replaceState({ visit: first.id }, "");
  show(first);

  return {
    current: () => shown,
    subscribe(listener: () => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    push: (href: string) => void load(href, "pushState"),
    refresh: () => void load(location.href, "replaceState"),
    setUrl,
  };
}
