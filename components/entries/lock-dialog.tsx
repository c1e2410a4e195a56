import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { hasCode } from "@/lib/errors/dialboard-error.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useEditor } from "./editor-context.ts";

export function LockDialog({
  entry,
  current: latest,
  onClose,
}: {
  entry: EntryInfo;
  current: ResolvedDetail;
  onClose(): void;
}) {
  const { api } = useDialboard();
  const { layer } = useEditor();
  const client = useQueryClient();
  // What the user saw when they chose. If it changes meanwhile, that is a conflict.
  const [current] = useState(latest);
  const verb = current.locked ? "Unlock" : "Lock";

  async function toggle({ reason }: Record<string, string>) {
    const changes = [{ key: entry.key, version: current.version, locked: !current.locked }];
    await (entry.approval
      ? api.propose(layer, changes, { reason })
      : api.save(layer, changes, reason)
    ).catch((error: unknown) => {
      throw hasCode(error, "conflict")
        ? new Error("This was just changed elsewhere. Close this, and look at it again.")
        : error;
    });
    onClose();
    await client.invalidateQueries();
  }
  return (
    <Dialog title={`${verb} “${entry.title}”?`} onClose={onClose}>
      <p className="text-muted">
        {current.locked
          ? "Owners get their own values back, and can change them again."
          : `Every owner ${layer.group === undefined ? "gets the shared value" : "and group inside this group gets its value"}, and can't change it. Their own values are kept, and return when you unlock it.`}
      </p>
      <ActionForm submit={entry.approval ? "Propose" : `${verb} now`} action={toggle}>
        <Field
          name="reason"
          label="Reason (optional)"
          autoComplete="off"
          maxLength={1000}
          help={current.locked ? undefined : "Owners will see it."}
        />
      </ActionForm>
    </Dialog>
  );
}
