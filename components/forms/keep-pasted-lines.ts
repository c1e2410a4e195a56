import type { ClipboardEvent, DragEvent, SyntheticEvent } from "react";
import { flushSync } from "react-dom";

/**
 * Handlers for the element around a control. A one-line box turns the line breaks of pasted or
 * dropped text into spaces. Setting the value directly keeps them, and the control becomes a textarea.
 */
export function keepPastedLines(id: string, setValue: ((text: string) => void) | undefined) {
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
    // Where the value is not text, "100 200" would be read as one number.
    if (!setValue)
      return void document.execCommand(
        "insertText",
        false,
        lines.trimEnd().replaceAll("\n", " ↵ "),
      );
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
