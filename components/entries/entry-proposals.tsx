import { useMutation, useQueryClient } from "@tanstack/react-query";
import { proposalLink } from "@/lib/browser/pages/page-urls.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import type { ChangeInfo, EntryInfo } from "@/lib/shared/protocol/replies.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { canReopen } from "../proposals/can-reopen.ts";
import { ProposalTimes, StatusBadge } from "../proposals/proposal-status.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { describeValue } from "../values/describe-value.ts";
import { useEditor } from "./editor-context.ts";
import { useLayerProposals } from "./layer-proposals.tsx";

const MAX_VALUE_LENGTH = 120;

/** What is waiting for an entry, and the caller's own latest proposal for it if that came to nothing. */
export function EntryProposals({ entry }: { entry: EntryInfo }) {
  const { caller, layer } = useEditor();
  const isHere = ({ registry, owner, group, key }: ChangeInfo) =>
    key === entry.key &&
    registry === layer.registry &&
    owner === layer.owner &&
    group === layer.group;
  const found = useLayerProposals().proposals.flatMap((proposal) => {
    const change = proposal.changes.find(isHere);
    return change ? { proposal, change } : [];
  });
  return found
    .filter(({ proposal: { status, author } }, index) =>
      status === "failed" || status === "rejected" ? index === 0 && author.id === caller.id : true,
    )
    .map((each) => <ProposalNote key={each.proposal.id} entry={entry} {...each} />);
}

function ProposalNote({
  entry,
  proposal,
  change,
}: {
  entry: EntryInfo;
  proposal: Proposal;
  change: ChangeInfo;
}) {
  const t = useTranslator();
  const { api } = useDialboard();
  const client = useQueryClient();
  const { caller, memberView, isEmbedded } = useEditor();
  const { reopen } = useLayerProposals();
  const { id, status, problem, author, steps } = proposal;
  const cancel = useMutation({
    mutationFn: () => api.decide(id, "cancel"),
    onSettled: () => client.invalidateQueries({ queryKey: ["proposals"] }),
  });
  const isRunning = status === "applied";
  const value = isRunning ? change.before : change.after;
  const what =
    change.action === "lock" || change.action === "unlock"
      ? (change.action === "lock") === isRunning
        ? t("unlock")
        : t("lock")
      : change.secret
        ? t("proposal.secret")
        : value === undefined
          ? t("entry.wasReset")
          : shorten(describeValue(value, entry.schema, t), MAX_VALUE_LENGTH);
  const note =
    (cancel.error && describeError(cancel.error, t)) ??
    (problem && (t.isEnglish ? problem.message : t("proposal.problem"))) ??
    (status === "rejected" && steps.findLast(({ comment }) => comment)?.comment);

  return (
    <div
      data-proposal={id}
      className="wrap-anywhere flex min-h-6.5 flex-wrap items-center gap-x-2 text-muted text-sm"
    >
      <StatusBadge proposal={proposal} />
      {isRunning && <ProposalTimes proposal={{ ...proposal, at: null }} />}
      <span className="text-ink">{isRunning ? t("proposal.then", { value: what }) : what}</span>
      {!isRunning && <ProposalTimes proposal={proposal} />}
      {!memberView && !isEmbedded && (
        <Link to={proposalLink(id)} className="link py-0.5">{`#${id} by ${author.name}`}</Link>
      )}
      {author.id === caller.id && proposal.may.includes("cancel") && (
        <Button small variant="quiet" onClick={() => cancel.mutate()}>
          {t("proposal.withdraw")}
        </Button>
      )}
      {canReopen(proposal, caller) && (
        <Button small variant="quiet" onClick={() => reopen(proposal)}>
          {t("proposal.reopen")}
        </Button>
      )}
      {note && (
        <p dir="auto" className="basis-full">
          {note}
        </p>
      )}
    </div>
  );
}
