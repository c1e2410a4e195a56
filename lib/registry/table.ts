import { definitionError } from "../errors/definition-errors.ts";
import type { DialboardError } from "../errors/dialboard-error.ts";
import { formatOrigin } from "../text/format-text.ts";
import { currentModuleCopy } from "./module-copies.ts";
import type { Origin } from "./origin.ts";
import { onRollback } from "./rollback.ts";

export interface TableRow {
  readonly key: string;
  readonly aliases?: readonly string[];
  readonly origin: Origin;
}

const keysOf = (row: TableRow) => [row.key, ...(row.aliases ?? [])];

/**
 * Rows by key, in the order of their registration. The core of every registry, and of the catalog.
 */
export class Table<R extends TableRow> {
  #rows = new Map<string, R>();
  readonly #byAnyKey = new Map<string, R>();
  readonly #copyOf = new WeakMap<R, string | undefined>();
  readonly #registry: string | undefined;

  /** `registry` is the name to use in errors. The catalog's own table has none. */
  constructor(registry: string | undefined) {
    this.#registry = registry;
  }

  /** Throws on a duplicate key, unless it comes from another module copy of the same file. */
  add(row: R): void {
    for (const key of keysOf(row)) {
      const first = this.get(key);
      if (!first) continue;
      if (this.isFromOtherCopy(first) && first.origin.file === row.origin.file) return;
      throw this.#duplicate(key, first, row);
    }
    this.#copyOf.set(row, currentModuleCopy());
    this.#put(row);
    onRollback(() => this.#drop(row));
  }

  isFromOtherCopy(row: R): boolean {
    return this.#copyOf.get(row) !== currentModuleCopy();
  }

  /** Replaces the row that has the same key, and keeps its position. */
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
    return definitionError("declared_twice", {
      registry: this.#registry,
      key,
      first: formatOrigin(first.origin),
      second: formatOrigin(second.origin),
    });
  }
}
