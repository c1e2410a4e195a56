import { type ReactNode, useState } from "react";
import type { OperationOptions } from "@/lib/browser/pages/api-client.ts";
import { proposalLink } from "@/lib/browser/pages/page-urls.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { describeIssues, issueLine, type ReportedIssue } from "@/lib/shared/errors/issues.ts";
import type { Preview } from "@/lib/shared/protocol/replies.ts";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { EnvironmentNote } from "../ui/environment.tsx";
import { Notice } from "../ui/notice.tsx";
import { ChangeView } from "./change-view.tsx";
import { EndsWithGroups } from "./ends-with-groups.tsx";
import { usePreview } from "./use-preview.ts";

interface PreviewProps<Result> {
  title: string;
  /** The button's label, if not "Apply 3 changes". */
  confirm?: string;
  memberView?: boolean;
  run(options: OperationOptions): Promise<Result>;
  /** What to say before the list of changes. */
  explain?(preview: Result): ReactNode;
  /** Receives the success message. */
  onDone(message: string): void;
  onClose(): void;
}

const MAX_ISSUES = 500;

/** Shows what an operation would change, and on request makes exactly those changes. */
export function PreviewDialog<Result extends Preview>({
  title,
  confirm,
  memberView,
  run,
  explain,
  onDone,
  onClose,
}: PreviewProps<Result>) {
  const t = useTranslator();
  const [reason, setReason] = useState("");
  const { preview, error, busy, isApplying, progress, propose, proposed, apply } = usePreview(
    run,
    (count) => {
      onDone(t("preview.made", { count }));
      onClose();
    },
  );

  if (proposed !== undefined)
    return <ProposedDialog id={proposed} memberView={memberView} onClose={onClose} />;
  return (
    <Dialog title={title} onClose={onClose} className={WIDE_DIALOG}>
      {error && <Refusal error={error} memberView={memberView} />}
      <EnvironmentNote />
      {preview && propose && <Notice tone="info">{t("proposal.only")}</Notice>}
      {preview && <EndsWithGroups preview={preview} />}
      {preview && explain?.(preview)}
      {preview && preview.skipped.length > 0 && (
        <Notice tone="warn">
          <p>{t.isEnglish ? "Skipped:" : t("preview.skipped")}</p>
          {t.isEnglish && preview.skipped.map((line) => <p key={line}>{line}</p>)}
        </Notice>
      )}
      {preview && preview.count > 0 && <PlannedChanges preview={preview} memberView={memberView} />}
      <p role="status" className="flex items-center gap-3 text-muted empty:hidden">
        {busy && t(isApplying ? "preview.applying" : "preview.checking")}
        {busy && (
          <progress aria-label={t("preview.progress")} value={progress} className="flex-1" />
        )}
        {!busy && preview?.count === 0 && t("preview.nothing")}
      </p>
      <div className="flex flex-wrap justify-end gap-2">
        {!memberView && preview && preview.count > 0 && (
          <input
            aria-label="Reason"
            placeholder="Reason (optional)"
            maxLength={1000}
            className="control w-auto min-w-48 flex-1 max-sm:basis-full"
            value={reason}
            onChange={(event) => setReason(event.target.value)}
          />
        )}
        <Button data-autofocus onClick={onClose}>
          {t("cancel")}
        </Button>
        {preview && preview.count > 0 && (
          <Button
            variant="primary"
            aria-disabled={busy}
            onClick={() => !busy && apply(preview.fingerprint, reason)}
          >
            {propose
              ? t("preview.propose", { count: preview.count })
              : (confirm ?? t("preview.apply", { count: preview.count }))}
          </Button>
        )}
      </div>
    </Dialog>
  );
}

interface PartProps {
  memberView: boolean | undefined;
}

function Refusal({ error, memberView }: PartProps & { error: Error }) {
  const t = useTranslator();
  const issues = error instanceof DialboardError ? error.issues : [];
  const lineOf = (issue: ReportedIssue) =>
    memberView ? describeIssues([issue], t) : issueLine(issue);
  return (
    <Notice tone="danger" role="alert">
      <p>
        {issues.length > 0
          ? t("preview.problems", { count: issues.length })
          : describeError(error, t)}
      </p>
      {issues.length > 0 && (
        <ul className="list-disc space-y-1 ps-4">
          {[...new Set(issues.slice(0, MAX_ISSUES).map(lineOf))].map((line) => (
            <li key={line}>{line}</li>
          ))}
        </ul>
      )}
      {issues.length > MAX_ISSUES && (
        <p>And {issues.length - MAX_ISSUES} more. The command lists them all.</p>
      )}
    </Notice>
  );
}

function PlannedChanges({ preview, memberView }: PartProps & { preview: Preview }) {
  const t = useTranslator();
  return (
    <section
      aria-label={t("preview")}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      tabIndex={0}
      className="max-h-[45vh] divide-y overflow-y-auto border-y *:py-2.5"
    >
      {preview.changes.map((change) => (
        <ChangeView
          key={JSON.stringify([
            change.registry,
            change.owner,
            change.group,
            change.key,
            change.action,
          ])}
          change={change}
          memberView={memberView}
        />
      ))}
      {preview.count > preview.changes.length && (
        <p className="text-muted">
          {t("preview.more", { count: preview.count - preview.changes.length })}
        </p>
      )}
    </section>
  );
}

function ProposedDialog({ id, memberView, onClose }: PartProps & { id: number; onClose(): void }) {
  const t = useTranslator();
  return (
    <Dialog title={t("proposal.proposed")} onClose={onClose}>
      <p role="status">{t("proposal.waits")}</p>
      <div className="flex items-center justify-end gap-4">
        {!memberView && (
          <Link to={proposalLink(id)} className="link py-1">{`See proposal #${id}`}</Link>
        )}
        <Button data-autofocus onClick={onClose}>
          {t("done")}
        </Button>
      </div>
    </Dialog>
  );
}
