import { type RefObject, useEffect, useState } from "react";
import { flushSync } from "react-dom";
import { DialboardError, hasCode } from "@/lib/errors/dialboard-error.ts";
import { count } from "@/lib/text/format-text.ts";
import { useEditor } from "./editor-context.ts";
import { useDraftBackup } from "./use-draft-backup.ts";
import { useSave } from "./use-save.ts";

export interface SaveFlowOptions {
  backupName: string;
  /** Where the focus goes when the bar disappears from under it. */
  lastFocused: RefObject<HTMLElement | undefined>;
  /** Gets the keys of refused entries that are not on the page. */
  onUnseen(keys: readonly string[]): void;
}

const STATUS_MS = 4000;

/** Saving and discarding, with what follows: the announcement, the focus, and the backup. */
export function useSaveFlow({ backupName, lastFocused, onUnseen }: SaveFlowOptions) {
  const { store, layer } = useEditor();
  const mutation = useSave(layer, store);
  const { error } = mutation;
  const [status, setStatus] = useState("");
  const isOwnFault = hasCode(error, "invalid") || hasCode(error, "conflict");
  useDraftBackup(store, backupName, error !== null && !isOwnFault);

  useEffect(() => {
    const timer = status ? setTimeout(() => setStatus(""), STATUS_MS) : undefined;
    return () => clearTimeout(timer);
  }, [status]);

  // A refusal of the edits is out of date once they change. Any other failure stays on show.
  const { reset } = mutation;
  useEffect(() => {
    if (error) return store.subscribe(() => (isOwnFault || store.drafts().size === 0) && reset());
  }, [store, error, isOwnFault, reset]);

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
        flushSync(() => onUnseen(issues.map(({ key }) => key).filter(isUnseen)));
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

/** React Query tells components of new values in a later task than this one. */
const afterRender = (work: () => void) => setTimeout(work);

const isUnseen = (key: string) => !document.querySelector(`[data-entry="${CSS.escape(key)}"]`);

function focusFirstError(): void {
  const first = document.querySelector<HTMLElement>(
    "[data-entry] :is([aria-invalid=true], [data-attention])",
  );
  first?.focus({ preventScroll: true });
  first?.scrollIntoView({ block: "center" });
}
