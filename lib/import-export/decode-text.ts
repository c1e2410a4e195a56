import { DialboardError } from "../errors/dialboard-error.ts";

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (second !== undefined && third === 0 && fourth === 0))
    return "utf-32";
  // Without a byte-order mark UTF-16 still shows, since these files begin with an ASCII character.
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** The text of a file in UTF-8 or UTF-16, with "\n" for every line break. A code page is never guessed. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-32")
    throw new DialboardError(
      "malformed",
      "The file is in UTF-32, or is not text. Save it as UTF-8.",
    );
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch (cause) {
    const [good = ""] = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1);
    const message = `Line ${lineAt(good, good.length)} has a character that is not ${encoding.toUpperCase()}. Save the file as UTF-8.`;
    throw new DialboardError("malformed", message, { cause });
  }
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
