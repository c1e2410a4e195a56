import clsx from "clsx";
import { CalendarClock, ChevronDown, ChevronUp, CircleCheck } from "lucide-react";
import { useEffect, useState, useSyncExternalStore } from "react";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { EnvironmentBadge } from "../ui/environment.tsx";
import { Notice } from "../ui/notice.tsx";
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
  const t = useTranslator();
  const { store, memberView, isEmbedded, root } = useEditor();
  // Subscribes only to the edited keys, so that typing does not re-render the bar.
  const readKeys = () => [...store.drafts().keys()].join(" ");
  useSyncExternalStore(store.subscribe, readKeys, readKeys);
  const drafts = store.drafts();
  const { save, discard, status, error, saving, wasDropped } = useSaveFlow(flow);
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
  const reasonBox = (!memberView || propose) && (
    <input
      dir="auto"
      aria-label={t("save.reason")}
      placeholder={t(propose ? "save.reasonForApprover" : "save.reasonForLog")}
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
      {wasDropped && !isShown && !status && (
        <Notice tone="warn" role="alert">
          {t("save.dropped")}
        </Notice>
      )}
      <SaveStatus text={drafts.size === 0 ? status : undefined} />
      {isShown && (
        <section
          aria-label={t("save.bar")}
          className={clsx(
            "pointer-events-auto relative flex flex-col-reverse rounded-xl border border-edge",
            isEmbedded ? "bg-side" : "bg-raised shadow-xl",
          )}
        >
          <div className="flex flex-wrap items-center gap-x-2 gap-y-1.5 px-4 py-2.5">
            <div className="min-w-0 flex-1 basis-36">
              <p className="flex flex-wrap items-center gap-x-2 font-medium">
                {t("save.unsaved", { count: drafts.size })}
                {!memberView && !reviewing && <EnvironmentBadge />}
              </p>
              {propose && edited.some((entry) => !entry.approval) && !error && (
                <p className="text-muted text-sm">{t("save.allWait")}</p>
              )}
              {error && (
                <p role="alert" className="wrap-anywhere text-danger text-sm">
                  {explain(error, edited, t)}
                </p>
              )}
            </div>
            <Button
              variant="quiet"
              className="max-sm:-me-3"
              icon={reviewing ? ChevronDown : ChevronUp}
              aria-expanded={reviewing}
              onClick={() => setReviewing(!reviewing)}
            >
              {t("save.review")}
            </Button>
            <SaveButtons
              propose={propose}
              saving={saving}
              onSchedule={() => setScheduling(true)}
              onDiscard={discard}
              onSave={requestSave}
            />
          </div>
          {reviewing && (
            <section
              aria-label={t("save.review")}
              // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
              tabIndex={0}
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
            title={t("save.sure")}
            confirm={t("save.confirm")}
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

function SaveStatus({ text }: { text: string | undefined }) {
  const { isEmbedded } = useEditor();
  return (
    <p
      role="status"
      className={isEmbedded ? "flex" : "absolute inset-x-4 bottom-5 flex justify-center"}
    >
      {text && (
        <span
          className={clsx(
            "flex items-center gap-2 rounded-lg bg-ink px-4 py-2 font-medium text-page",
            isEmbedded ? "my-2" : "shadow-lg",
          )}
        >
          <CircleCheck aria-hidden className="size-4" />
          {text}
        </span>
      )}
    </p>
  );
}

interface SaveButtonsProps {
  propose: boolean;
  saving: boolean;
  onSchedule(): void;
  onDiscard(): void;
  onSave(): void;
}

function SaveButtons({ propose, saving, onSchedule, onDiscard, onSave }: SaveButtonsProps) {
  const t = useTranslator();
  const { memberView } = useEditor();
  return (
    <div className="ms-auto flex flex-wrap items-center justify-end gap-2 max-sm:basis-full">
      {!memberView && (
        <Button
          variant="quiet"
          className="max-sm:-ms-3 max-sm:me-auto"
          icon={CalendarClock}
          title={t("schedule.about")}
          onClick={onSchedule}
        >
          <span className="max-sm:sr-only">{t("schedule.open")}</span>
        </Button>
      )}
      <Button disabled={saving} onClick={onDiscard}>
        {t("save.discard")}
      </Button>
      <Button
        variant="primary"
        className="min-w-20"
        title={t("save.shortcut")}
        aria-keyshortcuts="Control+S Meta+S"
        aria-disabled={saving}
        onClick={onSave}
      >
        {t(propose ? "propose" : "save")}
      </Button>
    </div>
  );
}

function explain(error: Error, edited: PartlyLoadedEntry[], t: Translator): string {
  const reason = describeError(error, t);
  const isOnPage = ({ key }: { key: string }) => edited.some((entry) => entry.key === key);
  if (hasCode(error, "invalid") && error.issues.every(isOnPage)) return t("save.invalid");
  if (hasCode(error, "locked")) return t("save.locked");
  if (hasCode(error, "conflict") && error.issues.length > 0) return t("save.conflict");
  if (hasCode(error, "needs_approval")) return t("save.needsApproval");
  if (hasCode(error, "forbidden")) return t("save.forbidden", { reason });
  if (hasCode(error, "unauthenticated")) return t("save.sessionEnded");
  return t("save.failed", { reason: reason.replace(/[^.。]$/, "$&.") });
}
