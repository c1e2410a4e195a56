import {
  type Document,
  isAlias,
  isCollection,
  isNode,
  isPair,
  isScalar,
  parseAllDocuments,
  visit as visitYaml,
} from "yaml";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { isJsonObject, isRounded, type Json, type JsonObject } from "../../shared/json/json.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";
import { decodeText, lineAt } from "./decode-text.ts";
import { parseJsonFile } from "./parse-json-file.ts";

export const FORMAT_VERSION = 1;

const MAX_ALIASES = 1000;
const MAX_REPEATED = 16 * 1024 * 1024;

/**
 * Parses an export, which an editor may have saved in another encoding. Without `format`, a file
 * that starts with "{" or with a JavaScript comment is JSON.
 */
export async function parseDocument(
  bytes: Uint8Array,
  format: ExportFormat | undefined,
): Promise<JsonObject> {
  const text = decodeText(bytes);
  if (text.trim() === "") throw importError("file_empty");

  const isJson = format === undefined ? /^\s*(\{|\/[/*])/.test(text) : format === "json";
  let document: Json;
  try {
    document = isJson ? await parseJsonFile(text) : readYaml(text);
  } catch (cause) {
    if (cause instanceof DialboardError) throw cause;
    if (cause instanceof RangeError) throw importError("file_too_deep", {}, { cause });
    throw importError("file_unreadable", { reason: messageOf(cause) }, { cause });
  }

  if (!isJsonObject(document) || typeof document.format !== "number") {
    throw importError("not_an_export", { known: FORMAT_VERSION });
  }
  if (document.format !== FORMAT_VERSION) {
    throw importError("other_export_format", { found: document.format, known: FORMAT_VERSION });
  }
  return document;
}

function readYaml(text: string): Json {
  // The library's own check for repeated keys takes quadratic time.
  const [document, second] = parseAllDocuments(text, {
    stringKeys: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "silent",
  });
  if (!document) return null;
  const [error] = [...document.errors, ...document.warnings];
  if (error?.code === "NON_STRING_KEY")
    throw importError("yaml_key_not_text", { line: lineAt(text, error.pos[0]) });
  if (error)
    throw importError("file_syntax", {
      line: lineAt(text, error.pos[0]),
      format: "YAML",
      reason: error.message,
    });
  if (second) throw importError("yaml_second_document", { line: lineAt(text, second.range[0]) });

  const anchors = new Set<string | undefined>();
  visitYaml(document, {
    Alias(_, { source, range }) {
      if (!anchors.has(source))
        throw importError("yaml_unknown_anchor", { line: lineAt(text, range?.[0] ?? 0) });
    },
    Seq(_, { anchor }) {
      anchors.add(anchor);
    },
    Map(_, { items, anchor }) {
      anchors.add(anchor);
      const keys = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        const at = key.range?.[0] ?? 0;
        if (keys.has(key.value))
          throw importError("repeated_key", { line: lineAt(text, at), key: String(key.value) });
        if (key.value === "<<" && key.type === "PLAIN")
          throw importError("yaml_merge", { line: lineAt(text, at) });
        keys.add(key.value);
      }
    },
    Scalar(_, { value, source = "", range, anchor }) {
      anchors.add(anchor);
      if (typeof value !== "number") return;
      const digits = /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(source)
        ? source.replace(/^\+/, "")
        : undefined;
      if (digits ? isRounded(digits) : !Number.isSafeInteger(value))
        throw importError("inexact_number", {
          line: lineAt(text, range?.[0] ?? 0),
          digits: source.slice(0, 40),
        });
    },
  });
  checkExpansion(document);
  return document.toJS({ maxAliasCount: -1 });
}

/** Limits alias expansion. The library's own limit counts an anchor's uses, but not their size. */
function checkExpansion(document: Document): void {
  // For each anchor, its node's length in characters with all aliases expanded.
  const sizes = new Map<string, number>();
  let aliases = 0;
  let added = 0;
  function walk(node: unknown): void {
    if (isPair(node)) for (const side of [node.key, node.value]) walk(side);
    if (isAlias(node)) {
      // An alias inside its own anchor expands forever.
      added += sizes.get(node.source) ?? Infinity;
      aliases++;
      if (aliases <= MAX_ALIASES && added <= MAX_REPEATED) return;

      throw importError("yaml_too_many_aliases", { limit: MAX_ALIASES, maxBytes: MAX_REPEATED });
    }
    if (!isNode(node)) return;
    const addedBefore = added;
    if (node.anchor) sizes.delete(node.anchor);
    if (isCollection(node)) for (const item of node.items) walk(item);
    const [start = 0, end = 0] = node.range ?? [];
    if (node.anchor) sizes.set(node.anchor, end - start + added - addedBefore);
  }
  walk(document.contents);
}
