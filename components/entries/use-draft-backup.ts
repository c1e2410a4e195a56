import { useEffect } from "react";
import type { DraftStore } from "@/lib/drafts/draft-store.ts";

/**
 * Keeps drafts in this tab's storage while `needed`, which is after a save that failed through no
 * fault of the user's, and whenever the editor is taken away with edits in it. The next editor of
 * that name gets them back.
 */
export function useDraftBackup(store: DraftStore, name: string, needed: boolean): void {
  const storageKey = `dialboard.drafts.${name}`;

  useEffect(() => {
    withStorage((storage) => {
      store.restore(JSON.parse(storage.getItem(storageKey) ?? "[]"));
      storage.removeItem(storageKey);
    });
    return () => write(store, storageKey);
  }, [store, storageKey]);

  useEffect(() => {
    if (!needed) return;
    const backUp = () => write(store, storageKey);
    window.addEventListener("pagehide", backUp);
    return () => window.removeEventListener("pagehide", backUp);
  }, [store, storageKey, needed]);
}

function write(store: DraftStore, storageKey: string): void {
  // A browser writes its storage to disk, which is no place for a secret.
  const drafts = [...store.drafts()].filter(([, draft]) => !draft.secret);
  if (drafts.length > 0)
    withStorage((storage) => storage.setItem(storageKey, JSON.stringify(drafts)));
}

function withStorage(work: (storage: Storage) => void): void {
  try {
    work(window.sessionStorage);
  } catch {
    // Storage may be full or switched off. The drafts on the page are not affected.
  }
}
