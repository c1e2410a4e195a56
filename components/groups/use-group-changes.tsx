import { useState } from "react";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { GroupChanges } from "@/lib/shared/protocol/groups.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/**
 * Changes groups. If that needs approval or ends grants, `change` resolves to nothing, and `offer`
 * is a dialog with its preview.
 */
export function useGroupChanges(registry: string, onClose: () => void) {
  const { api } = useDialboard();
  const [waiting, setWaiting] = useState<{ title: string; changes: GroupChanges }>();

  async function change(changes: GroupChanges) {
    try {
      const preview =
        changes.groups && (await api.changeGroups(registry, changes, { dryRun: true }));
      if (!preview?.endedGrants) return await api.changeGroups(registry, changes);
      setWaiting({ title: "Move this group?", changes });
    } catch (error) {
      if (!hasCode(error, "needs_approval")) throw error;
      setWaiting({ title: "Propose this move?", changes });
    }
    return undefined;
  }
  const offer = waiting && (
    <PreviewDialog
      title={waiting.title}
      run={(options) => api.changeGroups(registry, waiting.changes, options)}
      onDone={() => {}}
      onClose={onClose}
    />
  );
  return { change, offer };
}
