import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import type { Proposal, ProposalRight } from "@/lib/shared/protocol/proposal-replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { EnvironmentNote } from "../ui/environment.tsx";
import { Notice } from "../ui/notice.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";

/** The comment box and the buttons that the caller may use on a proposal. */
export function DecisionBar({
  proposal: { id, status, may },
  onDone,
}: {
  proposal: Proposal;
  onDone(result: Proposal): void;
}) {
  const { api } = useDialboard();
  const client = useQueryClient();
  const hydrated = useHydrated();
  const [comment, setComment] = useState("");
  const [isAlone, setAlone] = useState(false);
  async function decide(action: ProposalRight, text: string | undefined) {
    try {
      onDone(await api.decide(id, action, text));
      setComment("");
    } finally {
      await client.invalidateQueries();
    }
  }
  const { mutate, error, isPending } = useMutation({
    mutationFn: (action: ProposalRight) => decide(action, comment || undefined),
  });
  const button = (action: ProposalRight, label: string, variant: "plain" | "primary" = "plain") =>
    may.includes(action) && (
      <Button
        variant={variant}
        aria-disabled={isPending}
        onClick={() => !isPending && mutate(action)}
      >
        {label}
      </Button>
    );

  return (
    <>
      {error && (
        <Notice tone="danger" role="alert">
          {error.message}
        </Notice>
      )}
      {may.length > 0 && (status === "pending" || status === "scheduled") && (
        <fieldset disabled={!hydrated} className="flex flex-wrap justify-end gap-2">
          <input
            dir="auto"
            aria-label="Comment"
            placeholder="Comment (optional)"
            maxLength={1000}
            className="control w-auto min-w-44 flex-1 max-sm:basis-full"
            value={comment}
            onChange={({ target }) => setComment(target.value)}
          />
          {comment.trim() && button("comment", "Add comment")}
          {may.includes("approve")
            ? button("reject", "Reject")
            : button("cancel", "Cancel proposal")}
          {button("approve", "Approve", "primary")}
          {may.includes("approveAlone") && !may.includes("approve") && (
            <Button onClick={() => setAlone(true)}>Apply alone…</Button>
          )}
        </fieldset>
      )}
      {isAlone && (
        <Dialog title="Apply without approval?" onClose={() => setAlone(false)}>
          <p className="text-muted">
            This is for emergencies. The history will show that you did it alone, and why.
          </p>
          <EnvironmentNote />
          <ActionForm
            danger
            submit="Apply alone"
            action={(fields) => decide("approveAlone", fields.comment).then(() => setAlone(false))}
          >
            <Field
              name="comment"
              label="Why it can't wait"
              autoComplete="off"
              maxLength={1000}
              defaultValue={comment}
            />
          </ActionForm>
        </Dialog>
      )}
    </>
  );
}
