import { useEffect, useState } from "react";
import type { DraftStore } from "@/lib/browser/drafts/draft-store.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useEditor } from "./editor-context.ts";

/** Beside a backup of a group's drafts: which of the groups with that id they are for. */
const groupKeyOf = (storageKey: string) => `${storageKey}.group`;

/**
 * Backs up drafts to sessionStorage when the editor unmounts and, while `needed`, when the page
 * unloads. The same person's next editor with the same `name` restores the drafts. Returns true if
 * it has dropped them instead, because they were for an earlier group with this one's id.
 */
export function useDraftBackup(name: string, needed: boolean): boolean {
  const { basePath, person } = useDialboard();
  const { store, chain } = useEditor();
  const [wasDropped, setWasDropped] = useState(false);
  const since = chain.since?.toString();
  // Two installations may share an origin.
  const storageKey = `dialboard.drafts.${basePath}${name}`;

  useEffect(() => {
    const waitingKey = `${storageKey}${since}`;
    withStorage((storage) => {
      const draftedFor = storage.getItem(groupKeyOf(storageKey)) ?? since;
      if (draftedFor === since) store.restore(JSON.parse(storage.getItem(storageKey) ?? "[]"));
      else setWasDropped(true);
      storage.removeItem(storageKey);
      storage.removeItem(groupKeyOf(storageKey));
    });
    store.restore(person.waitingDrafts.get(waitingKey) ?? []);
    person.waitingDrafts.delete(waitingKey);
    return () => {
      write(store, storageKey, since);
      const drafts = store.drafts();
      if (person.presence() === "away" && drafts.size > 0)
        person.waitingDrafts.set(waitingKey, drafts);
    };
  }, [store, storageKey, since, person]);

  useEffect(() => {
    if (!needed) return;
    const backUp = () => write(store, storageKey, since);
    window.addEventListener("pagehide", backUp);
    return () => window.removeEventListener("pagehide", backUp);
  }, [store, storageKey, since, needed]);
  return wasDropped;
}

function write(store: DraftStore, storageKey: string, since: string | undefined): void {
  // Browsers may write sessionStorage to disk, so secrets are left out.
  const drafts = [...store.drafts()].filter(([, draft]) => !draft.secret);
  withStorage((storage) => {
    if (since && store.drafts().size > 0) storage.setItem(groupKeyOf(storageKey), since);
    else storage.removeItem(groupKeyOf(storageKey));
    if (drafts.length > 0) storage.setItem(storageKey, JSON.stringify(drafts));
    else storage.removeItem(storageKey);
  });
}

function withStorage(work: (storage: Storage) => void): void {
  try {
    work(window.sessionStorage);
  } catch {
    // Storage may be full or switched off. The drafts on the page are not affected.
  }
}
