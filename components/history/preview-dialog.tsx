import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { DialboardError, hasCode } from "@/lib/errors/dialboard-error.ts";
import { issueLine } from "@/lib/errors/issues.ts";
import type { OperationOptions } from "@/lib/pages/api-client.ts";
import type { Preview } from "@/lib/protocol/replies.ts";
import { count } from "@/lib/text/format-text.ts";
import { Button } from "../ui/button.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { EnvironmentNote } from "../ui/environment.tsx";
import { Notice } from "../ui/notice.tsx";
import { ChangeView } from "./change-view.tsx";

interface PreviewProps<Result> {
  title: string;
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
  memberView,
  run,
  explain,
  onDone,
  onClose,
}: PreviewProps<Result>) {
  const client = useQueryClient();
  const [reason, setReason] = useState("");
  const [progress, setProgress] = useState<number>();
  const start = (options: OperationOptions) => {
    setProgress(undefined);
    return run({ ...options, onProgress: (done, total) => setProgress(done / total) });
  };

  const dryRun = useMutation({ mutationFn: () => start({ dryRun: true }) });
  const apply = useMutation({
    mutationFn: (expect: string) => start({ expect, reason: reason || undefined }),
    onError: (error) => hasCode(error, "conflict") && dryRun.mutate(),
    onSuccess(result) {
      client.invalidateQueries();
      onDone(`Made ${count(result.count, "change")}.`);
      onClose();
    },
  });
  const startDryRun = useEffectEvent(() => dryRun.mutate());
  useEffect(() => startDryRun(), []);

  const preview = dryRun.data;
  const busy = dryRun.isIdle || dryRun.isPending || apply.isPending;
  const error = dryRun.error ?? apply.error;
  const issues = error instanceof DialboardError ? error.issues : [];

  return (
    <Dialog title={title} onClose={onClose} className={WIDE_DIALOG}>
      {error && (
        <Notice tone="danger" role="alert">
          <p>
            {issues.length > 0
              ? `Nothing was changed, because of ${count(issues.length, "problem")}:`
              : error.message}
          </p>
          <ul className="list-disc space-y-1 pl-4 empty:hidden">
            {[...new Set(issues.slice(0, MAX_ISSUES).map(issueLine))].map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
          {issues.length > MAX_ISSUES && (
            <p>And {issues.length - MAX_ISSUES} more. The command lists them all.</p>
          )}
        </Notice>
      )}
      <EnvironmentNote />
      {preview && explain?.(preview)}
      {preview && preview.skipped.length > 0 && (
        <Notice tone="warn">
          <p>Skipped:</p>
          {preview.skipped.map((line) => (
            <p key={line}>{line}</p>
          ))}
        </Notice>
      )}
      {preview && preview.count > 0 && (
        <section
          aria-label="Preview"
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
              And {count(preview.count - preview.changes.length, "more change")}.
            </p>
          )}
        </section>
      )}
      <p role="status" className="flex items-center gap-3 text-muted empty:hidden">
        {busy && (apply.isPending ? "Applying…" : "Checking…")}
        {busy && <progress aria-label="Progress" value={progress} className="flex-1" />}
        {!busy && preview?.count === 0 && "There is nothing to change."}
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
          Cancel
        </Button>
        {preview && preview.count > 0 && (
          <Button
            variant="primary"
            aria-disabled={busy}
            onClick={() => !busy && apply.mutate(preview.fingerprint)}
          >
            Apply {count(preview.count, "change")}
          </Button>
        )}
      </div>
    </Dialog>
  );
}
