import { printParseErrorCode, visit as visitJson } from "jsonc-parser";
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
import { DialboardError } from "../errors/dialboard-error.ts";
import { messageOf } from "../errors/thrown.ts";
import { isJsonObject, isRounded, type Json, type JsonObject } from "../json/json.ts";
import type { ExportFormat } from "../protocol/export-formats.ts";
import { titleFromName } from "../text/format-text.ts";
import { decodeText, lineAt } from "./decode-text.ts";

export const FORMAT_VERSION = 1;

const MAX_ALIASES = 1000;
const MAX_REPEATED = 16 * 1024 * 1024;

type Fail = (offset: number, reason: string) => DialboardError;

const repeated = (key: string) => `The key ${JSON.stringify(key)} appears twice`;
const tooLarge = (digits: string) =>
  `The number ${digits.slice(0, 40)} can't be kept exactly. Put it in quotes if it is text`;

/** Reads an export as people save it. Without `format`, a file that starts with "{" is JSON. */
export function parseDocument(bytes: Uint8Array, format: ExportFormat | undefined): JsonObject {
  const text = decodeText(bytes);
  if (text.trim() === "") throw new DialboardError("malformed", "The file is empty.");
  const fail: Fail = (offset, reason) =>
    new DialboardError("malformed", `Line ${lineAt(text, offset)}: ${reason}.`);
  const isJson = format === undefined ? /^\s*\{/.test(text) : format === "json";
  let document: Json;
  try {
    document = isJson ? readJson(text, fail) : readYaml(text, fail);
  } catch (cause) {
    if (cause instanceof DialboardError) throw cause;
    const reason = cause instanceof RangeError ? "It is nested too deeply" : messageOf(cause);
    throw new DialboardError("malformed", `The file can't be read. ${reason}.`, { cause });
  }

  if (!isJsonObject(document) || typeof document.format !== "number") {
    throw new DialboardError(
      "malformed",
      `This is not a Dialboard export, which has "format": ${FORMAT_VERSION} at its top.`,
    );
  }
  if (document.format !== FORMAT_VERSION) {
    throw new DialboardError(
      "malformed",
      `The file has format ${document.format}, and this Dialboard reads format ${FORMAT_VERSION}.`,
    );
  }
  return document;
}

/** `JSON.parse` names no line, and lets the last of two equal keys win in silence. */
function readJson(text: string, fail: Fail): Json {
  const objects: Set<string>[] = [];
  visitJson(
    text,
    {
      onObjectBegin: () => void objects.push(new Set()),
      onObjectEnd: () => void objects.pop(),
      onObjectProperty(key, offset) {
        if (objects.at(-1)?.has(key)) throw fail(offset, repeated(key));
        objects.at(-1)?.add(key);
      },
      onLiteralValue(value, offset, length) {
        const digits = typeof value === "number" ? text.slice(offset, offset + length) : "0";
        if (isRounded(digits)) throw fail(offset, tooLarge(digits));
      },
      onError(code, offset) {
        throw fail(
          offset,
          `This is not valid JSON (${titleFromName(printParseErrorCode(code)).toLowerCase()})`,
        );
      },
    },
    { disallowComments: true },
  );
  return JSON.parse(text);
}

function readYaml(text: string, fail: Fail): Json {
  // The library's own check for repeated keys takes quadratic time.
  const [document, second] = parseAllDocuments(text, {
    stringKeys: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "silent",
  });
  if (!document) return null;
  const [fault] = [...document.errors, ...document.warnings];
  if (fault?.code === "NON_STRING_KEY")
    throw fail(fault.pos[0], "A key must be text. Put a value that starts with {{ in quotes");
  if (fault) throw fail(fault.pos[0], `This is not valid YAML (${fault.message})`);
  if (second) throw fail(second.range[0], "A second YAML document begins here");

  const anchors = new Set<string | undefined>();
  visitYaml(document, {
    Alias(_, { source, range }) {
      if (!anchors.has(source))
        throw fail(
          range?.[0] ?? 0,
          "No anchor has this name. Put text that starts with * in quotes",
        );
    },
    Seq: (_, { anchor }) => void anchors.add(anchor),
    Map(_, { items, anchor }) {
      anchors.add(anchor);
      const keys = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        const at = key.range?.[0] ?? 0;
        if (keys.has(key.value)) throw fail(at, repeated(String(key.value)));
        if (key.value === "<<" && key.type === "PLAIN")
          throw fail(at, "Merging with << is not supported. Write the keys out");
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
        throw fail(range?.[0] ?? 0, tooLarge(source));
    },
  });
  checkExpansion(document);
  return document.toJS({ maxAliasCount: -1 });
}

/** The library's own limit counts an anchor's uses, and not how much each of them repeats. */
function checkExpansion(document: Document): void {
  // By anchor, the characters of its node with every alias in it written out.
  const sizes = new Map<string, number>();
  let [aliases, added] = [0, 0];
  function walk(node: unknown): void {
    if (isPair(node)) for (const side of [node.key, node.value]) walk(side);
    if (isAlias(node)) {
      // An alias inside its own anchor has no end.
      added += sizes.get(node.source) ?? Infinity;
      if (++aliases <= MAX_ALIASES && added <= MAX_REPEATED) return;
      const limit = `at most ${MAX_ALIASES} aliases, which may repeat at most 16 MiB`;
      throw new DialboardError("malformed", `A YAML file can have ${limit}. Write the values out.`);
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
