import { definitionError } from "../../shared/errors/definition-errors.ts";
import type { DialboardError } from "../../shared/errors/dialboard-error.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { formatOrigin } from "../../shared/text/format-text.ts";
import { compareDeclarations } from "./evaluation.ts";
import { currentModuleCopy } from "./module-copies.ts";
import type { Origin } from "./origin.ts";
import { onRollback } from "./rollback.ts";

export interface TableRow {
  readonly key: string;
  readonly aliases?: readonly string[];
  readonly origin: Origin;
}

export type IsOutdated = (origin: Origin) => boolean;

let changes = 0;

/** Goes up whenever any registry changes, so that compiled definitions can tell that they are old. */
export const changeCount = () => changes;
export function countChange(): void {
  changes++;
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
  /** Rows whose key is taken, but may be given up during the hot reload that is in progress. */
  #waiting: R[] = [];

  /** `registry` is the name to use in errors. The catalog's own table has none. */
  constructor(registry: string | undefined) {
    this.#registry = registry;
  }

  /**
   * Throws on a duplicate key, unless the same declaration is being evaluated again. `isSame` compares
   * the options with an earlier row's, for builds that don't tell which file is running.
   */
  add(row: R, isSame: (first: R) => boolean = () => true): void {
    const rivals = new Map(
      keysOf(row).flatMap((key) => {
        const first = this.get(key);
        return first ? [[first, key]] : [];
      }),
    );
    for (const [first, key] of rivals) {
      if (this.isFromOtherCopy(first) && first.origin.file === row.origin.file) return;
      const verdict = compareDeclarations(first.origin, row.origin, () => isSame(first));
      if (verdict === "duplicate") throw this.#duplicate(key, first, row);
      if (verdict === "unsure") {
        this.#waiting = [...this.#waiting.filter((each) => each.key !== row.key), row];
        countChange();
        return;
      }
    }
    for (const first of rivals.keys()) {
      if (first.key !== row.key) this.#drop(first);
      else for (const alias of first.aliases ?? []) this.#byAnyKey.delete(alias);
    }
    this.#copyOf.set(row, currentModuleCopy());
    this.#put(row);
    onRollback(() => this.#drop(row));
  }

  /** Starts with the rows of another table. */
  inherit(other: Table<R>): void {
    for (const row of other.rows()) {
      this.#copyOf.set(row, other.#copyOf.get(row));
      this.#put(row);
    }
  }

  /** Lets waiting rows take the keys that become free, and returns the problems of the others. */
  removeOutdated(isOutdated: (row: R) => boolean): Problem[] {
    for (const row of this.rows().filter(isOutdated)) this.#drop(row);
    const waiting = this.#waiting.filter((row) => !isOutdated(row));
    this.#waiting = [];
    return waiting.flatMap((row): Problem[] => {
      const [first] = keysOf(row).flatMap((key) => this.get(key) ?? []);
      if (!first) this.#put(row);
      else this.#waiting.push(row);
      return first
        ? [{ kind: "file", ...row.origin, message: this.#duplicate(row.key, first, row).message }]
        : [];
    });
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
    this.#waiting = this.#waiting.filter((each) => each.key !== row.key);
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
    countChange();
    this.#rows.set(row.key, row);
    for (const key of keysOf(row)) this.#byAnyKey.set(key, row);
  }

  #drop(row: R): void {
    countChange();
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
