import { useState } from "react";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { GroupChanges } from "@/lib/shared/protocol/groups.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/** Changes groups. If that needs approval, `change` resolves to nothing, and `offer` is a dialog that proposes it. */
export function useGroupChanges(registry: string, onClose: () => void) {
  const { api } = useDialboard();
  const [refused, setRefused] = useState<GroupChanges>();
  const change = (changes: GroupChanges) =>
    api.changeGroups(registry, changes).catch((error: unknown) => {
      if (!hasCode(error, "needs_approval")) throw error;
      setRefused(changes);
      return undefined;
    });
  const offer = refused && (
    <PreviewDialog
      title="Propose this move?"
      run={(options) => api.changeGroups(registry, refused, options)}
      onDone={() => {}}
      onClose={onClose}
    />
  );
  return { change, offer };
}
