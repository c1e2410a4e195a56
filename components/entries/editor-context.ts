import { createContext, use } from "react";
import type { DraftStore } from "@/lib/drafts/draft-store.ts";
import type { LayerAddress } from "@/lib/protocol/values.ts";

export interface EditorState {
  store: DraftStore;
  layer: LayerAddress;
  canWrite: boolean;
  canLock: boolean;
  /** True on the member's preferences page, which hides keys, layers and sources. */
  memberView: boolean;
}

export const EditorContext = createContext<EditorState | undefined>(undefined);

export function useEditor(): EditorState {
  const editor = use(EditorContext);
  if (!editor) throw new Error("useEditor needs an Editor above it");
  return editor;
}
