import type { ClipboardEvent, DragEvent, SyntheticEvent } from "react";
import { flushSync } from "react-dom";

/**
 * Handlers for the element around a text control. A one-line box turns the line breaks of pasted or
 * dropped text into spaces. Setting the value directly keeps them, and the control becomes a textarea.
 */
export function keepPastedLines(id: string, setValue: (text: string) => void) {
  function insert(event: SyntheticEvent, given: string) {
    const box = event.target;
    const lines = given.replace(/\r\n?/g, "\n");
    // One line that was copied with its line break stays one line.
    if (
      !(box instanceof HTMLInputElement) ||
      box.selectionStart === null ||
      box.readOnly ||
      !lines.trimEnd().includes("\n")
    )
      return;
    event.preventDefault();
    const start = box.value.slice(0, box.selectionStart) + lines;
    const rest = box.value.slice(box.selectionEnd ?? box.value.length);
    flushSync(() => setValue(start + rest));
    const textarea = document.getElementById(id);
    if (!(textarea instanceof HTMLTextAreaElement)) return;
    textarea.focus();
    textarea.setSelectionRange(start.length, start.length);
  }
  return {
    onPaste: (event: ClipboardEvent) => insert(event, event.clipboardData.getData("text")),
    onDrop: (event: DragEvent) => insert(event, event.dataTransfer.getData("text")),
  };
}
