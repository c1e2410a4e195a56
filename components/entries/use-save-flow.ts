import { type RefObject, useEffect, useState } from "react";
import { flushSync } from "react-dom";
import { DialboardError, hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { useEditor } from "./editor-context.ts";
import { focusFirstError } from "./focus-first-error.ts";
import { useDraftBackup } from "./use-draft-backup.ts";
import { type SaveRequest, useSave } from "./use-save.ts";

export interface SaveFlowOptions {
  backupName: string;
  /** The element to focus when the save bar closes while it has the focus. */
  lastFocused: RefObject<HTMLElement | undefined>;
  /** Receives the keys of entries that failed to save and are not currently rendered. */
  onHiddenErrors?(keys: readonly string[]): void;
  onSaved?(saved: Values): void;
}

const STATUS_MS = 4000;

/** Saves or discards the drafts, and handles the status message, the focus and the backup. */
export function useSaveFlow({ backupName, lastFocused, onHiddenErrors, onSaved }: SaveFlowOptions) {
  const t = useTranslator();
  const { store, root, isEmbedded } = useEditor();
  const mutation = useSave();
  const { error } = mutation;
  // Put into words when it is shown, since a save may change the language.
  const [status, setStatus] = useState<Parameters<Translator>>();
  const isEditError = hasCode(error, "invalid") || hasCode(error, "conflict");
  // A host's page may be left without a question, for example by its own form.
  const wasDropped = useDraftBackup(backupName, isEmbedded || (error !== null && !isEditError));

  useEffect(() => {
    const timer = status ? setTimeout(() => setStatus(undefined), STATUS_MS) : undefined;
    return () => clearTimeout(timer);
  }, [status]);

  // Any edit clears a validation or conflict error. Other errors stay while there are drafts.
  const { reset } = mutation;
  useEffect(() => {
    if (error) return store.subscribe(() => (isEditError || store.drafts().size === 0) && reset());
  }, [store, error, isEditError, reset]);

  function finish(...message: Parameters<Translator>) {
    setStatus(message);
    afterRender(() => {
      if (document.activeElement !== document.body) return;
      const target = lastFocused.current?.isConnected ? lastFocused.current : root.current;
      target?.focus({ preventScroll: true });
    });
  }

  async function save(request: SaveRequest) {
    setStatus(undefined);
    const { saved, proposal } = (await mutation.mutateAsync(request).catch(showFailure)) ?? {};
    if (proposal?.status === "pending") finish("proposal.made");
    if (proposal?.status === "scheduled") finish("proposal.wasScheduled");
    if (!saved) return;
    finish("save.saved", { count: Object.keys(saved).length });
    onSaved?.(saved);
  }

  function showFailure(failure: unknown): undefined {
    const keys = failure instanceof DialboardError ? failure.issues.map(({ key }) => key) : [];
    const isHidden = (key: string) =>
      !root.current?.querySelector(`[data-entry="${CSS.escape(key)}"]`);
    afterRender(() => {
      flushSync(() => onHiddenErrors?.(keys.filter(isHidden)));
      focusFirstError(root.current);
    });
  }

  function discard() {
    store.discardAll();
    finish("save.discarded");
  }
  const saving = mutation.isPending;
  return { save, discard, status: status && t(...status), error, saving, wasDropped };
}

/** Waits one task, because React Query notifies components of new data asynchronously. */
const afterRender = (work: () => void) => setTimeout(work);
