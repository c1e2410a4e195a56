import { importError } from "../../shared/errors/import-errors.ts";

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (second !== undefined && third === 0 && fourth === 0))
    return "utf-32";
  // UTF-16 is detectable without a byte-order mark, because these files start with ASCII.
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/**
 * The text of a file in UTF-8 or UTF-16, with "\n" for every line break. A code page is never
 * guessed.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-32") throw importError("file_utf32");
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch (cause) {
    const [validPrefix = ""] = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1);
    throw importError(
      "file_encoding",
      { line: lineAt(validPrefix, validPrefix.length), encoding: encoding.toUpperCase() },
      { cause },
    );
  }
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
