import { useEffect } from "react";
import type { DraftStore } from "@/lib/browser/drafts/draft-store.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/**
 * Backs up drafts to sessionStorage when the editor unmounts and, while `needed`, when the page
 * unloads. The next editor
 * with the same `name` restores the drafts.
 */
export function useDraftBackup(store: DraftStore, name: string, needed: boolean): void {
  // Two installations may share an origin.
  const storageKey = `dialboard.drafts.${useDialboard().basePath}${name}`;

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
  // Browsers may write sessionStorage to disk, so secrets are left out.
  const drafts = [...store.drafts()].filter(([, draft]) => !draft.secret);
  withStorage((storage) =>
    drafts.length > 0
      ? storage.setItem(storageKey, JSON.stringify(drafts))
      : storage.removeItem(storageKey),
  );
}

function withStorage(work: (storage: Storage) => void): void {
  try {
    work(window.sessionStorage);
  } catch {
    // Storage may be full or switched off. The drafts on the page are not affected.
  }
}
