// The library turns a document's tokens into nodes in one call, which takes seconds for a large
// file. So long collections are cut into pieces, and each piece is composed when it is needed.
import {
  Composer,
  type CST,
  type Document,
  isCollection,
  Lexer,
  Parser,
  parseAllDocuments,
} from "yaml";
import type { Steps } from "../../shared/async/turns.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { lineAt } from "./decode-text.ts";

const LEXEMES_IN_STEP = 200;
const ITEMS_IN_PIECE = 100;

const OPTIONS = {
  stringKeys: true,
  // The library's own check for repeated keys takes quadratic time.
  uniqueKeys: false,
  keepSourceTokens: true,
  prettyErrors: false,
  logLevel: "silent",
} as const;

type CollectionToken = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;

function* tokensOf(text: string): Steps<CST.Token[]> {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let lexemes = 0;
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    lexemes++;
    if (lexemes % LEXEMES_IN_STEP === 0) yield;
  }
  return [...tokens, ...parser.end()];
}

/** Moves all but the first items of a collection to copies of it. Each copy repeats the very first item, which has no comma before it. */
function cutOff<Token extends CollectionToken>(token: Token): Token[] {
  const pieces: Token[] = [];
  const rest = token.items.splice(ITEMS_IN_PIECE);
  for (let start = 0; start < rest.length; start += ITEMS_IN_PIECE) {
    const items = [token.items[0], ...rest.slice(start, start + ITEMS_IN_PIECE)];
    pieces.push({ ...token, items });
  }
  return pieces;
}

/** The library measures a key from the end of the node before it, unless the key has a token before it. */
function markKeys({ items }: CST.BlockMap): void {
  for (const { start, key } of items)
    if (key && start.length === 0)
      start.push({ type: "space", offset: key.offset, indent: 0, source: "" });
}

const firstMistakeIn = ({ errors, warnings }: Document.Parsed) => errors[0] ?? warnings[0];

/** The nodes of one YAML document. It throws for the mistakes in each part as that is composed. */
export class YamlNodes {
  readonly #text: string;
  #directives: CST.Token[] = [];
  /** What has been cut off each long collection. */
  readonly #pieces = new Map<CST.Token, CollectionToken[]>();

  constructor(text: string) {
    this.#text = text;
  }

  /** Its long collections have only their first items. Use `itemsOf`. */
  *document(): Steps<Document.Parsed | undefined> {
    const tokens = yield* tokensOf(this.#text);
    this.#directives = tokens.filter(({ type }) => type === "directive");
    for (const token of tokens) if (token.type === "document") yield* this.#cut(token.value);
    const [document, second] = new Composer(OPTIONS).compose(tokens);
    if (document) this.#check(document);
    if (second)
      throw importError("yaml_second_document", { line: lineAt(this.#text, second.range[0]) });
    return document;
  }

  /** All the items of a collection. They can be asked for only once. */
  *itemsOf({ items, srcToken }: { items: unknown[]; srcToken?: CST.Token }): Generator<unknown> {
    yield* items;
    const pieces = (srcToken && this.#pieces.get(srcToken)) ?? [];
    for (let piece = pieces.shift(); piece; piece = pieces.shift())
      yield* this.#compose(piece).slice(1);
  }

  *#cut(token: CST.Token | null | undefined): Steps<void> {
    if (!token || !("items" in token)) return;
    for (const { value } of token.items) yield* this.#cut(value);
    if (token.type === "block-map") markKeys(token);
    if (token.items.length > ITEMS_IN_PIECE) this.#pieces.set(token, cutOff(token));
    yield;
  }

  #compose(value: CollectionToken): unknown[] {
    const { offset } = value;
    const start: CST.SourceToken[] = [
      { type: "doc-start", offset, indent: 0, source: "---" },
      { type: "newline", offset, indent: 0, source: "\n" },
    ];
    const tokens = [...this.#directives, { type: "document", offset, start, value } as const];
    const [piece] = new Composer(OPTIONS).compose(tokens);
    if (piece) this.#check(piece);
    return isCollection(piece?.contents) ? piece.contents.items : [];
  }

  #check(part: Document.Parsed): void {
    const found = firstMistakeIn(part);
    if (!found) return;
    // A piece may not have the first mistake, and some mistakes are placed by the item before them.
    const [whole] = this.#pieces.size > 0 ? parseAllDocuments(this.#text, OPTIONS) : [];
    const error = (whole && firstMistakeIn(whole)) ?? found;
    const line = lineAt(this.#text, error.pos[0]);
    if (error.code === "NON_STRING_KEY") throw importError("yaml_key_not_text", { line });
    throw importError("file_syntax", { line, format: "YAML", reason: error.message });
  }
}
