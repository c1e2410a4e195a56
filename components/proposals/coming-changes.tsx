import { useInfiniteQuery } from "@tanstack/react-query";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { ProposalView } from "./proposal-view.tsx";
import { useHasProposals } from "./use-has-proposals.ts";

const MAX_SHOWN = 5;

/** By what happens next, and failures last. */
const orderOf = ({ status, at, until }: Proposal) =>
  status === "failed" ? "z" : ((status === "applied" ? until : at) ?? "0");

/** For the overview: what waits, what is yet to end, and what has just failed. */
export function ComingChanges({ caller }: { caller: Caller }) {
  const { data } = useInfiniteQuery({
    ...useDialboard().queries.proposals({ status: "current" }),
    enabled: useHasProposals(caller),
  });
  const coming = (data?.pages[0]?.proposals ?? []).filter(({ status }) => status !== "rejected");
  if (coming.length === 0) return null;
  return (
    <section aria-label="Coming up">
      <h2 className="mb-3 flex items-baseline justify-between font-semibold text-lg">
        Coming up
        <Link to="/proposals" className="link py-1 font-normal text-sm">
          All proposals
        </Link>
      </h2>
      {coming
        .sort((a, b) => orderOf(a).localeCompare(orderOf(b)))
        .slice(0, MAX_SHOWN)
        .map((proposal) => (
          <ProposalView key={proposal.id} proposal={proposal} caller={caller} />
        ))}
    </section>
  );
}
