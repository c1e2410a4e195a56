import type { Proposal, ProposalStatus } from "@/lib/protocol/proposal-replies.ts";
import { Badge } from "../ui/badge.tsx";
import { Time } from "../ui/time.tsx";

const STATUSES: Record<
  ProposalStatus,
  [label: string, tone: "plain" | "accent" | "warn" | "danger"]
> = {
  pending: ["Waiting for approval", "warn"],
  scheduled: ["Scheduled", "accent"],
  applied: ["Applied", "plain"],
  ended: ["Ended", "plain"],
  rejected: ["Rejected", "danger"],
  cancelled: ["Cancelled", "plain"],
  failed: ["Failed", "danger"],
};

export function StatusBadge({ proposal: { status, until } }: { proposal: Proposal }) {
  const [label, tone] =
    status === "applied" && until ? (["Running", "accent"] as const) : STATUSES[status];
  return <Badge tone={tone}>{label}</Badge>;
}

/** When a proposal applies, if not at once and for good. */
export function ProposalTimes({ proposal: { at, until } }: { proposal: Proposal }) {
  if (!at && !until) return null;
  return (
    <span>
      {at && (
        <>
          From <Time withZone at={at} />{" "}
        </>
      )}
      {until && (
        <>
          {at ? "until" : "Until"} <Time withZone at={until} />
        </>
      )}
    </span>
  );
}
