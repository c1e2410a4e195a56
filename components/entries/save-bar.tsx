import clsx from "clsx";
import { CalendarClock, ChevronDown, ChevronUp, CircleCheck } from "lucide-react";
import { useEffect, useState, useSyncExternalStore } from "react";
import { hasCode } from "@/lib/errors/dialboard-error.ts";
import type { Values } from "@/lib/protocol/values.ts";
import { count } from "@/lib/text/format-text.ts";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { EnvironmentBadge } from "../ui/environment.tsx";
import { useShortcut } from "../ui/use-shortcut.ts";
import { type PartlyLoadedEntry, useEditor } from "./editor-context.ts";
import { Review } from "./review.tsx";
import { ScheduleDialog } from "./schedule-dialog.tsx";
import { type SaveFlowOptions, useSaveFlow } from "./use-save-flow.ts";
import { useSaveOnEnter } from "./use-save-on-enter.ts";

interface SaveBarProps extends SaveFlowOptions {
  entries: PartlyLoadedEntry[];
  values: Values;
}

export function SaveBar({ entries, values, ...flow }: SaveBarProps) {
  const { store, memberView, isEmbedded, root } = useEditor();
  // Subscribes only to the edited keys, so that typing does not re-render the bar.
  const readKeys = () => [...store.drafts().keys()].join(" ");
  useSyncExternalStore(store.subscribe, readKeys, readKeys);
  const drafts = store.drafts();
  const { save, discard, status, error, saving } = useSaveFlow(flow);
  const [reviewing, setReviewing] = useState(false);
  const [confirming, setConfirming] = useState(false);
  const [scheduling, setScheduling] = useState(false);
  const [reason, setReason] = useState("");
  if (drafts.size === 0 && (reviewing || reason)) {
    setReviewing(false);
    setReason("");
  }

  // The bar must not cover the control whose edit made it appear.
  const isShown = drafts.size > 0;
  useEffect(() => {
    const focused = document.activeElement;
    if (isShown && root.current?.contains(focused)) focused?.scrollIntoView({ block: "nearest" });
  }, [isShown, root]);

  const edited = entries.filter(({ key }) => drafts.has(key));
  const needConfirmation = edited.filter((entry) => entry.confirm);
  // The definitions may be newer than this page.
  const propose = edited.some((entry) => entry.approval) || hasCode(error, "needs_approval");
  const request = { propose, reason: reason || undefined };
  const reasonBox = !memberView && (
    <input
      dir="auto"
      aria-label="Reason"
      placeholder={
        propose ? "Reason, for the approver (optional)" : "Reason, for the change log (optional)"
      }
      maxLength={1000}
      className="control mt-1 mb-2.5"
      value={reason}
      onChange={(event) => setReason(event.target.value)}
    />
  );
  function requestSave() {
    if (drafts.size === 0 || saving) return;
    const hasUnparsed = [...store.drafts().values()].some((draft) => draft.unparsed.length > 0);
    if (needConfirmation.length > 0 && !hasUnparsed) setConfirming(true);
    else save(request);
  }
  useShortcut("s", requestSave, isEmbedded ? root : undefined);
  useSaveOnEnter(requestSave);

  return (
    <div
      className={clsx(
        "pointer-events-none sticky bottom-0",
        isEmbedded
          ? "z-2 has-[section]:bg-page has-[section]:py-2"
          : "z-20 -mx-4 from-50% from-page px-4 pb-3 has-[section]:bg-linear-to-t md:pb-5",
      )}
    >
      <p
        role="status"
        className={isEmbedded ? "flex" : "absolute inset-x-0 bottom-5 flex justify-center"}
      >
        {status && drafts.size === 0 && (
          <span
            className={clsx(
              "flex items-center gap-2 rounded-lg bg-ink px-4 py-2 font-medium text-page",
              isEmbedded ? "my-2" : "shadow-lg",
            )}
          >
            <CircleCheck aria-hidden className="size-4" />
            {status}
          </span>
        )}
      </p>
      {isShown && (
        <section
          aria-label="Pending edits"
          className={clsx(
            "pointer-events-auto relative flex flex-col-reverse rounded-xl border border-edge",
            isEmbedded ? "bg-side" : "bg-raised shadow-xl",
          )}
        >
          <div className="flex flex-wrap items-center gap-x-2 gap-y-1.5 px-4 py-2.5">
            <div className="min-w-0 flex-1 basis-36 max-sm:basis-full">
              <p className="flex flex-wrap items-center gap-x-2 font-medium">
                {count(drafts.size, "unsaved change")}
                {!memberView && !reviewing && <EnvironmentBadge />}
              </p>
              {error && (
                <p role="alert" className="wrap-anywhere text-danger text-sm">
                  {explain(error, edited)}
                </p>
              )}
            </div>
            <div className="ml-auto flex items-center gap-2 max-sm:flex-1">
              <Button
                variant="quiet"
                className="max-sm:-ml-3 max-sm:mr-auto"
                icon={reviewing ? ChevronDown : ChevronUp}
                aria-expanded={reviewing}
                onClick={() => setReviewing(!reviewing)}
              >
                Review
              </Button>
              {!memberView && (
                <Button
                  variant="quiet"
                  icon={CalendarClock}
                  title="Save for later, or for a while"
                  onClick={() => setScheduling(true)}
                >
                  <span className="max-sm:sr-only">Schedule…</span>
                </Button>
              )}
              <Button disabled={saving} onClick={discard}>
                Discard
              </Button>
              <Button
                variant="primary"
                className="min-w-20"
                title="Ctrl-S or ⌘S"
                aria-keyshortcuts="Control+S Meta+S"
                aria-disabled={saving}
                onClick={requestSave}
              >
                {propose ? "Propose" : "Save"}
              </Button>
            </div>
          </div>
          {reviewing && (
            <section
              aria-label="Review"
              className="max-h-[50dvh] overflow-y-auto rounded-t-xl border-b px-4 py-1"
            >
              <Review entries={edited} values={values} />
              {reasonBox}
            </section>
          )}
          {!reviewing && propose && reasonBox && (
            <div className="-mb-2.5 px-4 pt-1.5">{reasonBox}</div>
          )}
        </section>
      )}
      {scheduling && (
        <div className="pointer-events-auto">
          <ScheduleDialog
            reason={reason}
            needsApproval={propose}
            onChoose={(options) => save({ ...options, propose: true })}
            onClose={() => setScheduling(false)}
          >
            <Review entries={edited} values={values} />
          </ScheduleDialog>
        </div>
      )}
      {confirming && (
        <div className="pointer-events-auto">
          <ConfirmDialog
            title="Are you sure?"
            confirm="Confirm"
            onConfirm={() => save(request)}
            onClose={() => setConfirming(false)}
          >
            <Review entries={needConfirmation} values={values} />
          </ConfirmDialog>
        </div>
      )}
    </div>
  );
}

function explain(error: Error, edited: PartlyLoadedEntry[]): string {
  const isOnPage = ({ key }: { key: string }) => edited.some((entry) => entry.key === key);
  if (hasCode(error, "invalid") && error.issues.every(isOnPage))
    return "Nothing was saved. Fix what is marked, and try again.";
  if (hasCode(error, "locked"))
    return "Nothing was saved, because something that you edited has been locked. Undo that edit to save the rest.";
  if (hasCode(error, "conflict") && error.issues.length > 0)
    return "Nothing was saved. Choose which value to keep, and try again.";
  if (hasCode(error, "needs_approval"))
    return "Nothing was saved, because this needs approval. You can propose it.";
  if (hasCode(error, "forbidden"))
    return `${error.message} If somebody else has signed in meanwhile, reload the page.`;
  if (hasCode(error, "unauthenticated"))
    return "Nothing was saved, because your session had ended. Your edits are still here.";
  return `${error.message.replace(/\.?$/, ".")} Your edits are still here.`;
}
