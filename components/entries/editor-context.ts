import { createContext, type RefObject, useContext } from "react";
import type { DraftStore } from "@/lib/browser/drafts/draft-store.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { EntryOutline, GroupChain } from "@/lib/shared/protocol/page-replies.ts";
import type { EntryInfo } from "@/lib/shared/protocol/replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";

/** An entry whose schema may not have loaded yet. */
export type PartlyLoadedEntry = EntryOutline & Partial<EntryInfo>;

export const isLoaded = (entry: PartlyLoadedEntry): entry is EntryInfo =>
  entry.schema !== undefined;

export interface EditorState {
  caller: Caller;
  store: DraftStore;
  layer: LayerAddress;
  /** Set if the editor has loaded the value of this entry alone. */
  onlyKey: string | undefined;
  /** The groups around the layer. */
  chain: GroupChain;
  mayChange(key: string): boolean;
  /** Whether owners inherit from this layer, which can therefore be locked. */
  isInherited: boolean;
  /** True for a person's own preferences, where keys, layers and sources are hidden. */
  memberView: boolean;
  /** True in a host's own page, which may hold other editors too. */
  isEmbedded: boolean;
  /** The element around the entries and the save bar. */
  root: RefObject<HTMLDivElement | null>;
}

export const EditorContext = createContext<EditorState | undefined>(undefined);

export function useEditor(): EditorState {
  const editor = useContext(EditorContext);
  if (!editor) throw new Error("useEditor needs an Editor above it");
  return editor;
}
