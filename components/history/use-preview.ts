import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useEffect, useEffectEvent, useState } from "react";
import type { OperationOptions } from "@/lib/browser/pages/api-client.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { Preview } from "@/lib/shared/protocol/replies.ts";

/** After one of these, the preview no longer says what would happen. */
const OUTDATED = ["conflict", "needs_approval", "not_editable"] as const;

/** Starts a dry run of an operation. `apply` makes those changes, or proposes them if they need approval. */
export function usePreview<Result extends Preview>(
  run: (options: OperationOptions) => Promise<Result>,
  onApplied: (count: number) => void,
) {
  const client = useQueryClient();
  const [progress, setProgress] = useState<number>();
  const [propose, setPropose] = useState(false);
  const [proposed, setProposed] = useState<number>();
  function start(options: OperationOptions) {
    setProgress(undefined);
    return run({ ...options, onProgress: (done, total) => setProgress(done / total) });
  }

  const dryRun = useMutation({
    async mutationFn() {
      setPropose(false);
      return start({ dryRun: true }).catch((error: unknown) => {
        if (!hasCode(error, "needs_approval")) throw error;
        setPropose(true);
        return start({ dryRun: true, propose: true });
      });
    },
  });
  const realRun = useMutation({
    mutationFn: start,
    onError(error) {
      if (OUTDATED.some((code) => hasCode(error, code))) dryRun.mutate();
    },
    onSuccess(result) {
      client.invalidateQueries();
      if (!result.applied && result.proposal !== undefined) setProposed(result.proposal);
      else onApplied(result.count);
    },
  });
  const startDryRun = useEffectEvent(() => dryRun.mutate());
  useEffect(() => startDryRun(), []);

  return {
    preview: dryRun.data,
    error: dryRun.error ?? realRun.error,
    busy: dryRun.isIdle || dryRun.isPending || realRun.isPending,
    isApplying: realRun.isPending,
    progress,
    /** Whether the changes need approval. */
    propose,
    /** The proposal's id, once it is made. */
    proposed,
    apply(fingerprint: string, reason: string) {
      realRun.mutate({ expect: fingerprint, propose, reason: reason || undefined });
    },
  };
}
