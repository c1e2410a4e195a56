import { type Query, type QueryKey, useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { followChanges } from "@/lib/browser/client/live-updates.ts";
import type { PageNotification } from "@/lib/shared/protocol/changes.ts";
import { ACCOUNTS, isGroupAction, TOKENS } from "@/lib/shared/protocol/changes.ts";
import { PREFERENCES } from "@/lib/shared/protocol/values.ts";
import { noteProposals } from "../proposals/use-has-proposals.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

const BATCH_MS = 60;
/** Delays the first refetch, so that the page becomes interactive first. */
const START_DELAY_MS = 400;

function affects(change: PageNotification, [kind, registry, owner]: QueryKey): boolean {
  if (kind === "proposals") return true;
  if (change === "proposal") return false;
  if (change === "anything" || kind === "history" || kind === "overview") return true;
  if (kind === "site") return change.registry === PREFERENCES;
  if (kind === "accounts" || kind === "tokens")
    return change.registry === ACCOUNTS || change.registry === TOKENS;
  if (registry !== change.registry) return false;
  if (kind === "groups" || kind === "chain" || kind === "owners")
    return isGroupAction(change.action);
  return (
    kind === "inspection" ||
    kind === "overrides" ||
    (kind === "values" && (change.owner === undefined || change.owner === owner))
  );
}

/** Whether a list's latest request was for its next page. That and a refetch cancel each other. */
const askedForMore = (query: Query) =>
  query.isActive() && Boolean(query.state.fetchMeta?.fetchMore);

/** Refetches the page's queries when the event stream reports a change. */
export function useLiveUpdates(account: string): void {
  const { api } = useDialboard();
  const client = useQueryClient();

  useEffect(() => {
    const stop = new AbortController();
    // For each query being refetched: whether another change arrived after the fetch began.
    const isStale = new Map<Query, boolean>();

    // One fetch at a time. Restarting on each change would never finish under constant changes.
    async function refetchUntilFresh(query: Query) {
      do {
        await new Promise((resolve) => setTimeout(resolve, BATCH_MS));
        if (askedForMore(query) && query.state.fetchStatus === "fetching") continue;
        isStale.set(query, false);
        await client.invalidateQueries({ predicate: (each) => each === query });
        if (askedForMore(query)) isStale.set(query, true);
      } while (isStale.get(query) && !stop.signal.aborted);
      isStale.delete(query);
    }
    function onChange(change: PageNotification) {
      if (change === "proposal") noteProposals(client);
      const predicate = ({ queryKey }: Query) => affects(change, queryKey);
      for (const query of client.getQueryCache().findAll({ predicate })) {
        if (!isStale.has(query)) refetchUntilFresh(query);
        isStale.set(query, true);
      }
    }

    const start = setTimeout(() => {
      followChanges(api.urls.events, account, onChange, stop.signal);
      // Something may have changed between the server's rendering and now.
      onChange("anything");
    }, START_DELAY_MS);
    return () => {
      clearTimeout(start);
      stop.abort();
    };
  }, [api, account, client]);
}
