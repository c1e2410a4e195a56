import { useEffect, useEffectEvent } from "react";

/** Runs an action on Ctrl or Cmd with a letter, unless a dialog is open. */
export function useShortcut(letter: string, action: () => void): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const chord = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey;
    if (!chord || event.key.toLowerCase() !== letter) return;
    event.preventDefault();
    if (!event.repeat && !document.querySelector("dialog[open]")) action();
  });
  useEffect(() => {
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, []);
}
