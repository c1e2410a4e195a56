import { useEffect } from "react";
import type { DraftStore } from "@/lib/browser/drafts/draft-store.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/**
 * Backs up drafts to sessionStorage when the editor unmounts and, while `needed`, when the page
 * unloads. The same person's next editor with the same `name` restores the drafts.
 */
export function useDraftBackup(store: DraftStore, name: string, needed: boolean): void {
  const { basePath, person } = useDialboard();
  // Two installations may share an origin.
  const storageKey = `dialboard.drafts.${basePath}${name}`;

  useEffect(() => {
    withStorage((storage) => {
      store.restore(JSON.parse(storage.getItem(storageKey) ?? "[]"));
      storage.removeItem(storageKey);
    });
    store.restore(person.waitingDrafts.get(storageKey) ?? []);
    person.waitingDrafts.delete(storageKey);
    return () => {
      write(store, storageKey);
      const drafts = store.drafts();
      if (person.presence() === "away" && drafts.size > 0)
        person.waitingDrafts.set(storageKey, drafts);
    };
  }, [store, storageKey, person]);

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
