import { createScanner, printParseErrorCode, visit } from "jsonc-parser";
import { createPause } from "../../shared/async/turns.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { isRounded, type Json } from "../../shared/json/json.ts";
import { titleFromName } from "../../shared/text/format-text.ts";
import { lineAt } from "./decode-text.ts";

const MAX_NESTING = 2000;
const TOKENS_IN_STEP = 1000;

/**
 * Allows comments and trailing commas, as editors' settings files do. `JSON.parse` alone reports no
 * line numbers, and silently keeps the last of two duplicate keys.
 */
export async function parseJsonFile(text: string): Promise<Json> {
  const plain = await toPlainJson(text);
  try {
    return JSON.parse(plain);
  } catch (error) {
    throwSyntaxError(text);
    throw error;
  }
}

/** Checks the keys and the numbers, and removes the comments and trailing commas. */
async function toPlainJson(text: string): Promise<string> {
  const scanner = createScanner(text);
  const pause = createPause();
  // For each open object, its keys so far. A list has none.
  const open: (Set<string> | undefined)[] = [];
  const extras: [start: number, end: number][] = [];
  let previous = { sign: "", start: 0, word: "" };
  let trailingComma: number | undefined;
  for (let tokens = 1; scanner.getPosition() < text.length; tokens++) {
    if (tokens % TOKENS_IN_STEP === 0) await pause();
    scanner.scan();
    if (scanner.getTokenError()) throwSyntaxError(text);
    const start = scanner.getTokenOffset();
    const end = scanner.getPosition();
    const sign = text.charAt(start);
    if (sign <= " ") continue;
    if (sign === "/" && end > start + 1) {
      extras.push([start, end]);
      continue;
    }
    if (sign === "{" || sign === "[") {
      open.push(sign === "{" ? new Set() : undefined);
      if (open.length > MAX_NESTING) throw importError("file_too_deep");
    } else if (sign === "}" || sign === "]") {
      open.pop();
      if (trailingComma !== undefined) extras.push([trailingComma, trailingComma + 1]);
    } else if (sign === ":" && previous.sign === '"') {
      if (open.at(-1)?.has(previous.word))
        throw importError("repeated_key", {
          line: lineAt(text, previous.start),
          key: previous.word,
        });
      open.at(-1)?.add(previous.word);
    } else if (
      /[-\d]/.test(sign) &&
      /^-?\d/.test(text.slice(start, end)) &&
      isRounded(text.slice(start, end))
    ) {
      throw importError("inexact_number", {
        line: lineAt(text, start),
        digits: text.slice(start, end).slice(0, 40),
      });
    }
    trailingComma = sign === "," && !"{[".includes(previous.sign) ? start : undefined;
    previous = { sign, start, word: scanner.getTokenValue() };
  }
  extras.sort(([a], [b]) => a - b).push([text.length, text.length]);
  return extras.map(([start], index) => text.slice(extras[index - 1]?.[1], start)).join(" ");
}

/** Throws the first mistake in the text, with its line. */
function throwSyntaxError(text: string): void {
  visit(
    text,
    {
      onError(code, offset) {
        const reason = titleFromName(printParseErrorCode(code)).toLowerCase();
        throw importError("file_syntax", { line: lineAt(text, offset), format: "JSON", reason });
      },
    },
    { allowTrailingComma: true },
  );
}
