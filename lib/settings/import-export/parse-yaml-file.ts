import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Node,
  type Scalar,
} from "yaml";
import { runInTurns, type Steps } from "../../shared/async/turns.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { isRounded, type Json, type JsonObject, setOwn } from "../../shared/json/json.ts";
import { lineAt } from "./decode-text.ts";
import { YamlNodes } from "./yaml-nodes.ts";

const MAX_ALIASES = 1000;
const MAX_REPEATED = 16 * 1024 * 1024;

/** Refuses what would be lost or guessed: repeated keys, merge keys and inexact numbers. */
export function parseYamlFile(text: string): Promise<Json> {
  return runInTurns(new YamlReader(text).document());
}

interface Anchored {
  value: Json;
  /** Its length in characters, with all aliases expanded. */
  size: number;
}

class YamlReader {
  readonly #text: string;
  readonly #nodes: YamlNodes;
  readonly #anchors = new Map<string, Anchored>();
  #aliases = 0;
  /** The characters that aliases have added so far. */
  #repeated = 0;
  /** Where the last node that has been read ends. */
  #offset = 0;
  #toSpecial: (node: Node) => Json = () => null;

  constructor(text: string) {
    this.#text = text;
    this.#nodes = new YamlNodes(text);
  }

  *document(): Steps<Json> {
    const document = yield* this.#nodes.document();
    if (!document) return null;
    this.#toSpecial = (node) => node.toJS(document, { maxAliasCount: -1 });
    return yield* this.#value(document.contents);
  }

  *#value(node: unknown): Steps<Json> {
    if (isPair(node)) return yield* this.#object([node]);
    if (isAlias(node)) return this.#expand(node);
    if (!isNode(node)) return null;
    const { anchor } = node;
    const [start = 0, end = 0] = node.range ?? [];
    const repeatedBefore = this.#repeated;
    // An alias inside its own anchor expands forever.
    const anchored: Anchored = { value: null, size: Infinity };
    if (anchor) this.#anchors.set(anchor, anchored);
    anchored.value = yield* this.#contentOf(node);
    this.#offset = Math.max(this.#offset, end);
    anchored.size = this.#offset - start + this.#repeated - repeatedBefore;
    return anchored.value;
  }

  *#contentOf(node: Node): Steps<Json> {
    if (isScalar(node)) return this.#scalar(node);
    if (!isMap(node) && !isSeq(node)) return null;
    const items = this.#nodes.itemsOf(node);
    const content = isMap(node) ? yield* this.#object(items) : yield* this.#list(items);
    // These are not JSON. They are made all the same, so that the error can name the entry.
    return /:(set|omap)$/.test(node.tag ?? "") ? this.#toSpecial(node) : content;
  }

  *#object(pairs: Iterable<unknown>): Steps<JsonObject> {
    const object: JsonObject = {};
    for (const pair of pairs) {
      if (!isPair(pair)) continue;
      const key = String((yield* this.#value(pair.key)) ?? "");
      if (Object.hasOwn(object, key))
        throw importError("repeated_key", { line: this.#lineOf(pair.key), key });
      if (isScalar(pair.key) && pair.key.source === "<<" && pair.key.type === "PLAIN")
        throw importError("yaml_merge", { line: this.#lineOf(pair.key) });
      setOwn(object, key, yield* this.#value(pair.value));
      yield;
    }
    return object;
  }

  *#list(items: Iterable<unknown>): Steps<Json[]> {
    const list: Json[] = [];
    for (const item of items) {
      list.push(yield* this.#value(item));
      yield;
    }
    return list;
  }

  #scalar(node: Scalar): Json {
    const { value, source = "" } = node;
    if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
    if (typeof value !== "number") return this.#toSpecial(node);
    const isDecimal = /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(source);
    if (isDecimal ? isRounded(source.replace(/^\+/, "")) : !Number.isSafeInteger(value))
      throw importError("inexact_number", {
        line: this.#lineOf(node),
        digits: source.slice(0, 40),
      });
    return value;
  }

  /** The library's own limit on aliases counts an anchor's uses, but not their size. */
  #expand(alias: Alias): Json {
    const anchored = this.#anchors.get(alias.source);
    if (!anchored) throw importError("yaml_unknown_anchor", { line: this.#lineOf(alias) });
    this.#aliases++;
    this.#repeated += anchored.size;
    if (this.#aliases > MAX_ALIASES || this.#repeated > MAX_REPEATED)
      throw importError("yaml_too_many_aliases", { limit: MAX_ALIASES, maxBytes: MAX_REPEATED });
    return anchored.value;
  }

  #lineOf(node: unknown): number {
    return lineAt(this.#text, (isNode(node) && node.range?.[0]) || 0);
  }
}
