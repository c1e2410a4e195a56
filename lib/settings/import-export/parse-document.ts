import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { isJsonObject, type Json, type JsonObject } from "../../shared/json/json.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";
import { decodeText } from "./decode-text.ts";
import { parseJsonFile } from "./parse-json-file.ts";
import { parseYamlFile } from "./parse-yaml-file.ts";

export const FORMAT_VERSION = 1;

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
    document = await (isJson ? parseJsonFile(text) : parseYamlFile(text));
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
