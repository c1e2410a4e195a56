import { proposalLink, registryLink, withQuery } from "@/lib/browser/pages/page-urls.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Proposal, ProposalStep } from "@/lib/shared/protocol/proposal-replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { ChangeView } from "../history/change-view.tsx";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";
import { Notice } from "../ui/notice.tsx";
import { Time } from "../ui/time.tsx";
import { canReopen } from "./can-reopen.ts";
import { DecisionBar } from "./decision-bar.tsx";
import { InheritedNote } from "./inherited-note.tsx";
import { ProposalTimes, StatusBadge } from "./proposal-status.tsx";

const STEPS: Record<ProposalStep["action"], string> = {
  created: "proposed it",
  approved: "approved it",
  rejected: "rejected it",
  cancelled: "cancelled it",
  commented: "commented",
  applied: "Applied",
  ended: "Ended",
  failed: "Failed",
};

/** Each note takes a request. */
const MAX_NOTES = 10;

function reopenLink({ id, registry = "", owner, group }: Proposal): string {
  return withQuery(registryLink({ registry }), { owner, group, reopen: String(id) });
}

interface ProposalViewProps {
  proposal: Proposal;
  caller: Caller;
  /** Without it, there are no buttons. */
  onDecided?(result: Proposal): void;
}

export function ProposalView({ proposal, caller, onDecided }: ProposalViewProps) {
  const { id, author, createdAt, reason, changes, steps, problem, outdated, status } = proposal;
  const notShown = proposal.count - changes.length;
  return (
    <article
      data-proposal={id}
      className="grid gap-x-8 gap-y-2 border-t py-3.5 md:grid-cols-[13rem_minmax(0,1fr)]"
    >
      <header className="wrap-anywhere space-y-0.5 text-muted text-sm">
        <p className="flex min-h-6.5 flex-wrap items-center gap-x-2">
          <Link to={proposalLink(id)} className="link py-0.5 font-medium">{`#${id}`}</Link>
          <StatusBadge proposal={proposal} />
        </p>
        <p className="text-ink">{author.name}</p>
        <p>
          <Time at={createdAt} />
        </p>
      </header>
      <div className="space-y-2.5">
        <p className="pt-1 font-medium text-sm empty:hidden">
          <ProposalTimes proposal={proposal} />
        </p>
        {reason && (
          <p className="wrap-anywhere whitespace-pre-line border-s-2 ps-2.5 text-sm italic">
            {reason}
          </p>
        )}
        {problem && (
          <Notice tone={status === "failed" ? "danger" : "warn"}>
            {status === "failed"
              ? problem.message
              : `It is due, but could not run yet. ${problem.message}`}
          </Notice>
        )}
        {outdated && (
          <Notice tone="warn">Its values have changed since it was made, so it will fail.</Notice>
        )}
        {changes.map((change) => (
          <div
            key={JSON.stringify([
              change.registry,
              change.owner,
              change.group,
              change.key,
              change.action,
            ])}
            className="space-y-1"
          >
            <ChangeView
              change={change}
              action={change.kept && <Badge>Changed since, so not put back</Badge>}
            />
            {status === "pending" && changes.length <= MAX_NOTES && (
              <InheritedNote change={change} />
            )}
          </div>
        ))}
        {notShown > 0 && (
          <Link
            to={proposalLink(id)}
            className="link inline-block py-1 text-sm"
          >{`Review ${count(notShown, "more change")}`}</Link>
        )}
        <StepList steps={steps} />
        {canReopen(proposal, caller) && (
          <Link to={reopenLink(proposal)} className="link inline-block py-1 text-sm">
            Reopen as a draft
          </Link>
        )}
        {onDecided && notShown === 0 && <DecisionBar proposal={proposal} onDone={onDecided} />}
      </div>
    </article>
  );
}

/** What has happened since the proposal was made. */
function StepList({ steps }: { steps: Proposal["steps"] }) {
  return (
    <ol aria-label="Steps" className="wrap-anywhere space-y-1 text-muted text-sm empty:hidden">
      {steps.slice(1).map(({ action, at, by, comment, emergency }, index) => (
        <li key={String(index)}>
          {by && `${by.name} `}
          {emergency ? "approved it alone, in an emergency" : STEPS[action]} · <Time at={at} />
          {comment && (
            <p dir="auto" className="whitespace-pre-line text-ink">
              {comment}
            </p>
          )}
        </li>
      ))}
    </ol>
  );
}
