import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import { useTranslator } from "../provider/language.tsx";
import { Badge } from "../ui/badge.tsx";
import { Time } from "../ui/time.tsx";

const TONES = {
  pending: "warn",
  scheduled: "accent",
  running: "accent",
  applied: "plain",
  ended: "plain",
  rejected: "danger",
  cancelled: "plain",
  failed: "danger",
} as const;

export function StatusBadge({ proposal: { status, until } }: { proposal: Proposal }) {
  const t = useTranslator();
  const state = status === "applied" && until ? "running" : status;
  return <Badge tone={TONES[state]}>{t(`proposal.${state}`)}</Badge>;
}

/** When a proposal applies, if not at once and for good. */
export function ProposalTimes({ proposal: { at, until } }: { proposal: Proposal }) {
  const t = useTranslator();
  if (!at && !until) return null;
  const times = {
    at: at && <Time key="at" withZone at={at} />,
    until: until && <Time key="until" withZone at={until} />,
  };
  if (!at) return <span>{t.parts("proposal.until", times)}</span>;
  return <span>{t.parts(until ? "proposal.between" : "proposal.from", times)}</span>;
}
