import { distance } from "fastest-levenshtein";
import { DialboardError } from "../errors/dialboard-error.ts";
import { either, formatOrigin } from "../text/format-text.ts";
import { currentCopy } from "./module-copies.ts";
import type { Origin } from "./origin.ts";
import { onRollback } from "./rollback.ts";

export interface TableRow {
  readonly key: string;
  readonly aliases?: readonly string[];
  readonly origin: Origin;
}

const keysOf = (row: TableRow) => [row.key, ...(row.aliases ?? [])];

/** Rows by key, in the order of their registration. The core of every registry, and of the catalog. */
export class Table<R extends TableRow> {
  #rows = new Map<string, R>();
  readonly #byAnyKey = new Map<string, R>();
  readonly #copyOf = new WeakMap<R, string | undefined>();
  readonly #describe: (key: string) => string;

  /** `describe` names a key in errors, such as `The registry "team"`. */
  constructor(describe: (key: string) => string) {
    this.#describe = describe;
  }

  /** Refuses a key that is taken, unless by this very declaration in another copy of its file. */
  add(row: R): void {
    for (const key of keysOf(row)) {
      const first = this.get(key);
      if (!first) continue;
      if (this.isFromOtherCopy(first) && first.origin.file === row.origin.file) return;
      throw this.#duplicate(key, first, row);
    }
    this.#copyOf.set(row, currentCopy());
    this.#put(row);
    onRollback(() => this.#drop(row));
  }

  isFromOtherCopy(row: R): boolean {
    return this.#copyOf.get(row) !== currentCopy();
  }

  /** Puts a row in the place of the one with its key. */
  replace(old: R, row: R): void {
    for (const key of keysOf(row)) {
      const other = this.get(key);
      if (other && other !== old) throw this.#duplicate(key, other, row);
    }
    this.#put(row);
    onRollback(() => {
      for (const key of keysOf(row)) this.#byAnyKey.delete(key);
      this.#put(old);
    });
  }

  remove(rows: readonly R[]): void {
    const before = this.rows();
    for (const row of rows) this.#drop(row);
    onRollback(() => {
      const now = this.rows();
      this.#rows = new Map();
      for (const row of [...before, ...now]) this.#put(row);
    });
  }

  get(key: string): R | undefined {
    return this.#byAnyKey.get(key);
  }

  keys(): string[] {
    return [...this.#byAnyKey.keys()];
  }

  rows(): R[] {
    return [...this.#rows.values()];
  }

  #put(row: R): void {
    this.#rows.set(row.key, row);
    for (const key of keysOf(row)) this.#byAnyKey.set(key, row);
  }

  #drop(row: R): void {
    this.#rows.delete(row.key);
    for (const key of keysOf(row)) this.#byAnyKey.delete(key);
  }

  #duplicate(key: string, first: R, second: R): DialboardError {
    const places = `${formatOrigin(first.origin)} and again in ${formatOrigin(second.origin)}`;
    return new DialboardError("bad_definition", `${this.#describe(key)} is declared in ${places}`);
  }
}

/** The error for a key that is not there, with the known ones that are nearest to it. */
export function unknownKey(message: string, key: string, known: readonly string[]): DialboardError {
  const wanted = String(key).toLowerCase();
  const suggestions = known
    .map((name) => ({ name, edits: distance(wanted, name.toLowerCase()) }))
    .filter(
      ({ name, edits }) =>
        edits <= Math.max(2, wanted.length / 4) ||
        (wanted.length > 2 && name.toLowerCase().includes(wanted)),
    )
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ name }) => name);
  const hint = suggestions.length
    ? ` Did you mean ${either(suggestions.map((name) => `"${name}"`))}?`
    : "";
  return new DialboardError("not_found", message + hint, { suggestions });
}
