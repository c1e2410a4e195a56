import { type RefObject, useEffect, useState } from "react";
import { flushSync } from "react-dom";
import { DialboardError, hasCode } from "@/lib/errors/dialboard-error.ts";
import { count } from "@/lib/text/format-text.ts";
import { useEditor } from "./editor-context.ts";
import { useDraftBackup } from "./use-draft-backup.ts";
import { useSave } from "./use-save.ts";

export interface SaveFlowOptions {
  backupName: string;
  /** The element to focus when the save bar closes while it has the focus. */
  lastFocused: RefObject<HTMLElement | undefined>;
  /** Receives the keys of entries that failed to save and are not currently rendered. */
  onHiddenErrors(keys: readonly string[]): void;
}

const STATUS_MS = 4000;

/** Saves or discards the drafts, and handles the status message, the focus and the backup. */
export function useSaveFlow({ backupName, lastFocused, onHiddenErrors }: SaveFlowOptions) {
  const { store, layer } = useEditor();
  const mutation = useSave(layer, store);
  const { error } = mutation;
  const [status, setStatus] = useState("");
  const isEditError = hasCode(error, "invalid") || hasCode(error, "conflict");
  useDraftBackup(store, backupName, error !== null && !isEditError);

  useEffect(() => {
    const timer = status ? setTimeout(() => setStatus(""), STATUS_MS) : undefined;
    return () => clearTimeout(timer);
  }, [status]);

  // Any edit clears a validation or conflict error. Other errors stay while there are drafts.
  const { reset } = mutation;
  useEffect(() => {
    if (error) return store.subscribe(() => (isEditError || store.drafts().size === 0) && reset());
  }, [store, error, isEditError, reset]);

  function finish(message: string) {
    setStatus(message);
    afterRender(() => {
      if (document.activeElement !== document.body) return;
      const target = lastFocused.current?.isConnected
        ? lastFocused.current
        : document.getElementById("main");
      target?.focus({ preventScroll: true });
    });
  }

  async function save(reason: string) {
    setStatus("");
    try {
      const saved = await mutation.mutateAsync(reason || undefined);
      finish(`Saved ${count(saved, "change")}.`);
    } catch (failure) {
      const issues = failure instanceof DialboardError ? failure.issues : [];
      afterRender(() => {
        flushSync(() => onHiddenErrors(issues.map(({ key }) => key).filter(isHidden)));
        focusFirstError();
      });
    }
  }

  function discard() {
    store.discardAll();
    finish("Changes discarded.");
  }
  return { save, discard, status, error, saving: mutation.isPending };
}

/** Waits one task, because React Query notifies components of new data asynchronously. */
const afterRender = (work: () => void) => setTimeout(work);

const isHidden = (key: string) => !document.querySelector(`[data-entry="${CSS.escape(key)}"]`);

function focusFirstError(): void {
  const first = document.querySelector<HTMLElement>(
    "[data-entry] :is([aria-invalid=true], [data-attention])",
  );
  first?.focus({ preventScroll: true });
  first?.scrollIntoView({ block: "center" });
}
