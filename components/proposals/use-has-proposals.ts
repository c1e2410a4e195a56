import { type QueryClient, skipToken, useQuery } from "@tanstack/react-query";
import type { Caller } from "@/lib/shared/protocol/caller.ts";

const queryKey = ["hasProposals"];

/** Call when a proposal has been seen. It may be the project's first. */
export function noteProposals(client: QueryClient): void {
  client.setQueryData(queryKey, true);
}

/** Until this is true, no page asks for proposals or mentions them. */
export function useHasProposals({ uses }: Caller): boolean {
  return (
    useQuery({ queryKey, queryFn: skipToken, enabled: false }).data === true ||
    uses?.proposals === true
  );
}
