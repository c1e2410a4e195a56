import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { Undo2 } from "lucide-react";
import { useState } from "react";
import type { HistoryFilter } from "@/lib/browser/pages/api-client.ts";
import { proposalLink } from "@/lib/browser/pages/page-urls.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { RevertTarget } from "@/lib/shared/protocol/changes.ts";
import { isGroupAction, isValueAction } from "@/lib/shared/protocol/changes.ts";
import { isStaff, may, mayChangeSomewhere } from "@/lib/shared/protocol/grants.ts";
import type { HistoryItem, ProposalLink } from "@/lib/shared/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { Time } from "../ui/time.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { ChangeView } from "./change-view.tsx";
import { PreviewDialog } from "./preview-dialog.tsx";

interface HistoryListProps {
  caller: Caller;
  filter: HistoryFilter;
  /** The text of the empty state. */
  empty: string;
  /** Leaves out the button for older changes. */
  isExcerpt?: boolean;
}

/** Changes, newest first, grouped by change set. */
export function HistoryList({ caller, filter, empty, isExcerpt }: HistoryListProps) {
  const t = useTranslator();
  const { api, queries } = useDialboard();
  const list = useInfiniteQuery({ ...queries.history(filter), placeholderData: keepPreviousData });
  const hydrated = useHydrated();
  const [reverting, setReverting] = useState<RevertTarget>();
  const [status, setStatus] = useState("");
  const memberView = !isStaff(caller);
  const sets = byChangeSet(list.data?.pages.flatMap((page) => page.changes) ?? []);

  return (
    <div aria-busy={list.isFetching}>
      <p role="status" className="text-good text-sm not-empty:pb-3">
        {status}
      </p>
      {list.error && (
        <Notice tone="danger" role="alert" className="mb-3">
          {t("history.failed", { reason: describeError(list.error, t) })}
        </Notice>
      )}
      {list.isPending && <p className="text-muted">{t("loading")}</p>}
      {list.isSuccess && sets.size === 0 && <Empty title={t("history.none")}>{empty}</Empty>}
      {[...sets].map(([changeSet, items]) => (
        <ChangeSetView key={changeSet} caller={caller} items={items} onRevert={setReverting} />
      ))}
      {list.hasNextPage && !isExcerpt && (
        <Button aria-disabled={!hydrated} onClick={() => list.fetchNextPage()}>
          {t("history.older")}
        </Button>
      )}
      {reverting && (
        <PreviewDialog
          title={t("change" in reverting ? "revert.title" : "revert.allTitle")}
          memberView={memberView}
          run={(options) => api.revert(reverting, options)}
          onDone={setStatus}
          onClose={() => setReverting(undefined)}
        />
      )}
    </div>
  );
}

type ChangeSetItems = [HistoryItem, ...HistoryItem[]];

/** The history is newest first, but each change set reads in the order of its changes. */
function byChangeSet(items: readonly HistoryItem[]): Map<number, ChangeSetItems> {
  const sets = new Map<number, ChangeSetItems>();
  for (const item of items) sets.set(item.changeSet, [item, ...(sets.get(item.changeSet) ?? [])]);
  return sets;
}

interface ChangeSetViewProps {
  caller: Caller;
  items: ChangeSetItems;
  onRevert(target: RevertTarget): void;
}

function ChangeSetView({ caller, items, onRevert }: ChangeSetViewProps) {
  const t = useTranslator();
  const hydrated = useHydrated();
  const [{ changeSet, at, author, via, reason, proposal }] = items;
  const memberView = !isStaff(caller);
  const mayRevert = (item: HistoryItem) =>
    (isValueAction(item.action) || isGroupAction(item.action)) &&
    !item.secret &&
    (may(caller, "change", item, item.key) || mayChangeSomewhere(caller, item.registry, item.key));
  const revertButton = (target: RevertTarget, label: string) => (
    <Button
      small
      variant="quiet"
      icon={Undo2}
      aria-disabled={!hydrated}
      onClick={() => onRevert(target)}
    >
      {label}
    </Button>
  );

  return (
    <article
      data-change-set={changeSet}
      className="grid gap-x-8 gap-y-2 border-t py-3.5 md:grid-cols-[13rem_minmax(0,1fr)]"
    >
      <header className="wrap-anywhere space-y-0.5 pt-0.5 text-muted text-sm">
        <p className="text-ink">
          <Time at={at} />
        </p>
        {author.name && <p>{author.name}</p>}
        <p>
          {!memberView && `#${changeSet}, `}
          {t(`history.${via}`)}
        </p>
        {proposal && !memberView && <ProposalMark link={proposal} />}
        {items.length > 1 && items.some(mayRevert) && (
          <div className="-ms-2">{revertButton({ changeSet }, t("revert.all"))}</div>
        )}
      </header>
      <div className="space-y-2.5">
        {/* The reason for one's own revert is the server's, in English. */}
        {reason && (t.isEnglish || author.id !== caller.id) && (
          <p className="wrap-anywhere whitespace-pre-line border-s-2 ps-2.5 text-sm italic">
            {reason}
          </p>
        )}
        {items.map((item) => (
          <ChangeView
            key={item.id}
            change={item}
            memberView={memberView}
            action={mayRevert(item) && revertButton({ change: item.id }, t("revert"))}
          />
        ))}
      </div>
    </article>
  );
}

function ProposalMark({ link: { id, approver, emergency, ends } }: { link: ProposalLink }) {
  return (
    <>
      <p>
        <Link
          to={proposalLink(id)}
          className="link inline-block py-0.5"
        >{`${ends ? "End of proposal" : "Proposal"} #${id}`}</Link>
      </p>
      {approver && !ends && (
        <p>{`${emergency ? "Applied alone" : "Approved"} by ${approver.name}`}</p>
      )}
      {emergency && !ends && <Badge tone="danger">Emergency</Badge>}
    </>
  );
}
