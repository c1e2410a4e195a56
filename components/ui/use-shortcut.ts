import { type RefObject, useEffect } from "react";
import { useLatest } from "./use-latest.ts";

/**
 * Runs an action on Ctrl or Cmd with a letter, unless a dialog is open. With `within`, only keys
 * and dialogs inside that element count.
 */
export function useShortcut(
  letter: string,
  action: () => void,
  within?: RefObject<HTMLElement | null>,
): void {
  const onKeyDown = useLatest((event: KeyboardEvent) => {
    const chord = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey;
    const scope = within?.current ?? document;
    // On a layout without Latin letters, the key's place decides, as in the browser's own shortcuts.
    const pressed = /^[ -~]$/.test(event.key) ? event.key : event.code?.replace("Key", "");
    if (!chord || pressed?.toLowerCase() !== letter) return;
    if (within && !event.composedPath().includes(scope)) return;
    event.preventDefault();
    if (!event.repeat && !scope.querySelector("dialog[open]")) action();
  });
  useEffect(() => {
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, [onKeyDown]);
}
