import { useEffect } from "react";
import { isComposing } from "../ui/is-composing.ts";
import { useLatest } from "../ui/use-latest.ts";
import { useEditor } from "./editor-context.ts";

/** In a host's page, Enter in a text box saves, as in any form, and never submits the host's form. */
export function useSaveOnEnter(save: () => void): void {
  const { root, isEmbedded } = useEditor();
  const onKeyDown = useLatest((event: KeyboardEvent) => {
    const path = event.composedPath();
    const [input] = path;
    if (event.key !== "Enter" || event.defaultPrevented || !(input instanceof HTMLInputElement))
      return;
    const scope = root.current;
    if (!scope || !path.includes(scope) || scope.querySelector("dialog[open]")) return;
    if (isComposing(event)) return;
    event.preventDefault();
    if (input.type !== "search" && !event.repeat) save();
  });
  useEffect(() => {
    if (!isEmbedded) return;
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, [isEmbedded, onKeyDown]);
}
