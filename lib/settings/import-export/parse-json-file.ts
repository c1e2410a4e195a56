import { createScanner, printParseErrorCode, visit } from "jsonc-parser";
import { runInTurns, type Steps } from "../../shared/async/turns.ts";
import { importError } from "../../shared/errors/import-errors.ts";
import { isRounded, type Json, type JsonObject, setOwn } from "../../shared/json/json.ts";
import { titleFromName } from "../../shared/text/format-text.ts";
import { lineAt } from "./decode-text.ts";

const MAX_NESTING = 2000;
const TOKENS_IN_STEP = 200;

/**
 * Allows comments and trailing commas, as editors' settings files do. `JSON.parse` reports no line
 * numbers, silently keeps the last of two duplicate keys, and can't let other work run.
 */
export function parseJsonFile(text: string): Promise<Json> {
  return runInTurns(new JsonReader(text).document());
}

class JsonReader {
  readonly #text: string;
  readonly #scanner: ReturnType<typeof createScanner>;
  /** The first character of the present token. It is empty at the end of the text. */
  #sign = "";
  #tokensInStep = 0;

  constructor(text: string) {
    this.#text = text;
    this.#scanner = createScanner(text);
  }

  *document(): Steps<Json> {
    this.#advance();
    const value = yield* this.#value(1);
    if (this.#sign !== "") this.#fail();
    return value;
  }

  *#value(depth: number): Steps<Json> {
    if (this.#tokensInStep > TOKENS_IN_STEP) {
      this.#tokensInStep = 0;
      yield;
    }
    if (this.#sign !== "{" && this.#sign !== "[") return this.#scalar();
    if (depth > MAX_NESTING) throw importError("file_too_deep");
    return yield* this.#sign === "{" ? this.#object(depth) : this.#list(depth);
  }

  *#object(depth: number): Steps<JsonObject> {
    const object: JsonObject = {};
    this.#advance();
    while (!this.#skip("}")) {
      if (this.#sign !== '"') this.#fail();
      const key = this.#scanner.getTokenValue();
      if (Object.hasOwn(object, key))
        throw importError("repeated_key", { line: this.#line(), key });
      this.#advance();
      if (!this.#skip(":")) this.#fail();
      setOwn(object, key, yield* this.#value(depth + 1));
      this.#endItem("}");
    }
    return object;
  }

  *#list(depth: number): Steps<Json[]> {
    const list: Json[] = [];
    this.#advance();
    while (!this.#skip("]")) {
      list.push(yield* this.#value(depth + 1));
      this.#endItem("]");
    }
    return list;
  }

  #scalar(): Json {
    const token = this.#token();
    let value: Json;
    try {
      value = JSON.parse(token);
    } catch {
      this.#fail();
    }
    if (typeof value === "number" && isRounded(token))
      throw importError("inexact_number", { line: this.#line(), digits: token.slice(0, 40) });
    this.#advance();
    return value;
  }

  #endItem(closing: string): void {
    if (!this.#skip(",") && this.#sign !== closing) this.#fail();
  }

  #skip(sign: string): boolean {
    if (this.#sign !== sign) return false;
    this.#advance();
    return true;
  }

  /** Goes to the next token that is neither white space nor a comment. */
  #advance(): void {
    do {
      this.#scanner.scan();
      this.#tokensInStep++;
      if (this.#scanner.getTokenError()) this.#fail();
      this.#sign = this.#text.charAt(this.#scanner.getTokenOffset());
    } while (this.#isTrivia());
  }

  #isTrivia(): boolean {
    if (this.#sign === "/") return /^\/[/*]/.test(this.#token());
    return this.#sign === " " || this.#sign === "\n" || this.#sign === "\t";
  }

  #token(): string {
    return this.#text.slice(this.#scanner.getTokenOffset(), this.#scanner.getPosition());
  }

  #line(): number {
    return lineAt(this.#text, this.#scanner.getTokenOffset());
  }

  #fail(): never {
    throwSyntaxError(this.#text);
    throw importError("file_syntax", {
      line: this.#line(),
      format: "JSON",
      reason: "invalid symbol",
    });
  }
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
