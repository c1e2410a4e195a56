import { QueryClient } from "@tanstack/react-query";
import { hasCode } from "../../shared/errors/dialboard-error.ts";

export function createQueryClient(): QueryClient {
  return new QueryClient({
    defaultOptions: {
      queries: {
        staleTime: 1000,
        // Server-rendered data may have changed before the query was there to be invalidated.
        refetchOnMount: "always",
        retry: false,
        refetchInterval: ({ state }) => hasCode(state.error, "unavailable") && 2000,
        // The server may be on localhost, so send requests even when the browser is offline.
        networkMode: "always",
        // The default copies objects key by key, which loses a key named __proto__.
        structuralSharing: (old, next) =>
          old !== undefined && JSON.stringify(old) === JSON.stringify(next) ? old : next,
      },
      mutations: { networkMode: "always" },
    },
  });
}

/** A page whose reader has just removed what it shows needs a moment to move on. */
const MOVE_ON_MS = 1000;

/** Calls the listener if a page still shows data that it may no longer read. Returns a function that stops. */
export function onLostAccess(client: QueryClient, listener: () => void): () => void {
  return client.getQueryCache().subscribe((event) => {
    if (event.type !== "updated" || event.action.type !== "error") return;
    const { query, action } = event;
    if (query.state.data === undefined || !hasCode(action.error, "forbidden")) return;
    setTimeout(() => query.isActive() && listener(), MOVE_ON_MS);
  });
}
