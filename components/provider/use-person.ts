import type { QueryClient } from "@tanstack/react-query";
import { useEffect, useState, useSyncExternalStore } from "react";
import { signInWatchOf } from "@/lib/browser/client/sign-in-watch.ts";
import { PagePerson, type Presence } from "@/lib/browser/pages/page-person.ts";
import { onLostAccess } from "@/lib/browser/pages/query-client.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";

/** The person of a page or a form: its first caller, for as long as it is mounted. */
export function usePerson(caller: Caller | undefined, basePath = ""): PagePerson {
  const [person] = useState(() => new PagePerson(caller, signInWatchOf(basePath)));
  return person;
}

/** Whether the person is still there. While they are not, the cache holds nothing of theirs. */
export function usePresence(person: PagePerson, cache: QueryClient): Presence {
  const presence = useSyncExternalStore(person.subscribe, person.presence, () => "here" as const);
  useEffect(() => onLostAccess(cache, person.markOutdated), [cache, person]);
  useEffect(() => {
    // The site has the language in which to ask for a sign-in.
    if (presence !== "here")
      cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== "site" });
  }, [cache, presence]);
  return presence;
}

/** How many checks each hidden element waits for. */
const openChecks = new WeakMap<HTMLElement, number>();

/** Hides what the browser shows from its memory, until the check of the person is done. */
export async function hideDuring(element: HTMLElement, check: Promise<void>): Promise<void> {
  const focused = document.activeElement;
  openChecks.set(element, (openChecks.get(element) ?? 0) + 1);
  element.style.visibility = "hidden";
  await check;
  const open = (openChecks.get(element) ?? 1) - 1;
  openChecks.set(element, open);
  if (open > 0) return;
  element.style.visibility = "";
  if (focused instanceof HTMLElement && document.activeElement === document.body)
    focused.focus({ preventScroll: true });
}

/** Keeps an element hidden in the back/forward cache. Returns a function that stops. */
export function guardCachedPage(person: PagePerson, element: HTMLElement): () => void {
  function onPageHide({ persisted }: PageTransitionEvent) {
    if (!persisted) return;
    const shownAgain = new Promise((resolve) =>
      addEventListener("pageshow", resolve, { once: true }),
    );
    hideDuring(element, shownAgain.then(person.check));
  }
  addEventListener("pagehide", onPageHide);
  return () => removeEventListener("pagehide", onPageHide);
}
