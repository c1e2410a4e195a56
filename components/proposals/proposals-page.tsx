"use client";

import { keepPreviousData, useInfiniteQuery, useSuspenseQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useUrlState } from "../ui/use-url-state.ts";
import { ProposalView } from "./proposal-view.tsx";

const NO_FILTER = { show: "" };

/** All proposals, or with `id` one of them. */
export function ProposalsPage({ caller, id }: { caller: Caller; id: string | undefined }) {
  return id === undefined ? (
    <ProposalList caller={caller} />
  ) : (
    <OneProposal caller={caller} id={id} />
  );
}

function OneProposal({ caller, id }: { caller: Caller; id: string }) {
  const { data } = useSuspenseQuery(useDialboard().queries.proposal(id));
  return (
    <PageLayout title={`Proposal #${data.id}`} back={{ to: "/proposals", label: "Proposals" }}>
      <div className="pb-10">
        <ProposalView proposal={data} caller={caller} onDecided={() => {}} />
      </div>
    </PageLayout>
  );
}

function ProposalList({ caller }: { caller: Caller }) {
  const { queries } = useDialboard();
  const hydrated = useHydrated();
  const { state, change } = useUrlState(NO_FILTER);
  const showsAll = state.show === "all";
  const list = useInfiniteQuery({
    ...queries.proposals({ status: showsAll ? undefined : "current" }),
    placeholderData: keepPreviousData,
  });
  // What was decided here stays in sight, so that its outcome can be seen.
  const [decided, setDecided] = useState<Proposal[]>([]);
  const listed = list.data?.pages.flatMap((page) => page.proposals) ?? [];
  const proposals = [
    ...new Map([...decided, ...listed].map((each) => [each.id, each])).values(),
  ].sort((a, b) => b.id - a.id);
  const last = decided.at(-1);

  return (
    <PageLayout
      title="Proposals"
      description="Changes that wait for approval, or for their time."
      actions={
        <label className="flex min-h-8 items-center gap-2 text-sm">
          <input
            type="checkbox"
            className="size-4"
            disabled={!hydrated}
            checked={showsAll}
            onChange={({ target }) => change({ show: target.checked ? "all" : "" })}
          />
          Include finished ones
        </label>
      }
    >
      <div aria-busy={list.isFetching} className="mt-1 pb-10">
        <p role="status" className="sr-only">
          {last && `Proposal #${last.id} is ${last.status}.`}
        </p>
        {list.error && (
          <Notice tone="danger" role="alert" className="mb-3">
            {list.error.message} Reload to try again.
          </Notice>
        )}
        {list.isSuccess && proposals.length === 0 && (
          <Empty title={showsAll ? "No proposals yet" : "Nothing is waiting"}>
            To make one, edit a setting and choose Propose or Schedule.
          </Empty>
        )}
        {proposals.map((proposal) => (
          <ProposalView
            key={proposal.id}
            proposal={proposal}
            caller={caller}
            onDecided={(result) => setDecided([...decided, result])}
          />
        ))}
        {list.hasNextPage && (
          <Button aria-disabled={!hydrated} onClick={() => list.fetchNextPage()}>
            Show older proposals
          </Button>
        )}
      </div>
    </PageLayout>
  );
}
