import { MutationCache, QueryClient } from "@tanstack/react-query";
import { hasCode } from "../errors/dialboard-error.ts";

export function createQueryClient(onSessionEnded?: () => void): QueryClient {
  return new QueryClient({
    mutationCache: new MutationCache({
      onError: (error) => hasCode(error, "unauthenticated") && onSessionEnded?.(),
    }),
    defaultOptions: {
      queries: {
        staleTime: 1000,
        // What came with a page may have changed on its way, before any query could hear of it.
        refetchOnMount: "always",
        retry: false,
        refetchInterval: ({ state }) => hasCode(state.error, "unavailable") && 2000,
        // The server may well be on this machine, whatever the browser thinks of the network.
        networkMode: "always",
        // The default copies objects key by key, which loses a key named __proto__.
        structuralSharing: (old, next) =>
          old !== undefined && JSON.stringify(old) === JSON.stringify(next) ? old : next,
      },
      mutations: { networkMode: "always" },
    },
  });
}
