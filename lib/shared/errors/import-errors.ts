import { describeSize } from "../messages/format-files.ts";
import { errorFactory } from "./error-factory.ts";

type LineParams = { line: number };

/** Errors from reading the file of an import. */
export const importError = errorFactory({
  file_empty: ["malformed", "The file is empty."],
  file_utf32: ["malformed", "The file is in UTF-32, or is not text. Save it as UTF-8."],
  file_encoding: [
    "malformed",
    ({ line, encoding }: LineParams & { encoding: string }) =>
      `Line ${line} has a character that is not ${encoding}. Save the file as UTF-8.`,
  ],
  file_too_deep: ["malformed", "The file can't be read. It is nested too deeply."],
  file_unreadable: [
    "malformed",
    ({ reason }: { reason: string }) => `The file can't be read. ${reason}.`,
  ],
  not_an_export: [
    "malformed",
    ({ known }: { known: number }) =>
      `This is not a Dialboard export, which has "format": ${known} at its top.`,
  ],
  other_export_format: [
    "malformed",
    ({ found, known }: { found: number; known: number }) =>
      `The file has format ${found}, and this Dialboard reads format ${known}.`,
  ],
  file_syntax: [
    "malformed",
    ({ line, format, reason }: LineParams & { format: string; reason: string }) =>
      `Line ${line}: This is not valid ${format} (${reason}).`,
  ],
  repeated_key: [
    "malformed",
    ({ line, key }: LineParams & { key: string }) =>
      `Line ${line}: The key ${JSON.stringify(key)} appears twice.`,
  ],
  inexact_number: [
    "malformed",
    ({ line, digits }: LineParams & { digits: string }) =>
      `Line ${line}: The number ${digits} can't be kept exactly. Put it in quotes if it is text.`,
  ],
  yaml_key_not_text: [
    "malformed",
    ({ line }: LineParams) =>
      `Line ${line}: A key must be text. Put a value that starts with {{ in quotes.`,
  ],
  yaml_second_document: [
    "malformed",
    ({ line }: LineParams) => `Line ${line}: A second YAML document begins here.`,
  ],
  yaml_unknown_anchor: [
    "malformed",
    ({ line }: LineParams) =>
      `Line ${line}: No anchor has this name. Put text that starts with * in quotes.`,
  ],
  yaml_merge: [
    "malformed",
    ({ line }: LineParams) => `Line ${line}: Merging with << is not supported. Write the keys out.`,
  ],
  yaml_too_many_aliases: [
    "malformed",
    ({ limit, maxBytes }: { limit: number; maxBytes: number }) =>
      `A YAML file can have at most ${limit} aliases, which may repeat at most ${describeSize(maxBytes)}. Write the values out.`,
  ],
});
