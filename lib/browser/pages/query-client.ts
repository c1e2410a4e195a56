import { MutationCache, QueryClient } from "@tanstack/react-query";
import { hasCode } from "../../shared/errors/dialboard-error.ts";

export function createQueryClient(onSessionEnded?: () => void): QueryClient {
  return new QueryClient({
    mutationCache: new MutationCache({
      onError: (error) => hasCode(error, "unauthenticated") && onSessionEnded?.(),
    }),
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
