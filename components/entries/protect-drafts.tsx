import { useEffect } from "react";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { useEditor } from "./editor-context.ts";

/** Makes the page ask before it is left with this editor's drafts. */
export function ProtectDrafts() {
  const { store } = useEditor();
  const { protect } = useLeaveGuard();
  useEffect(
    () => protect({ any: () => store.drafts().size > 0, discard: () => store.discardAll() }),
    [protect, store],
  );
  return null;
}
