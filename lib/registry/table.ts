import { DialboardError } from "../model/error.ts";
import { onRollback } from "./journal.ts";
import { formatOrigin, type Origin } from "./origin.ts";

/** Things by key, in the order of their registration. The core of every registry. */
export class Table<Row extends { origin: Origin }> {
  readonly #rows = new Map<string, Row>();
  readonly #describe: (key: string) => string;

  /** `describe` names a key in errors, such as `The registry "team"`. */
  constructor(describe: (key: string) => string) {
    this.#describe = describe;
  }

  add(key: string, row: Row): void {
    const first = this.#rows.get(key);
    if (first) {
      const places = `${formatOrigin(first.origin)} and again in ${formatOrigin(row.origin)}`;
      throw new DialboardError("bad_definition", `${this.#describe(key)} is declared in ${places}`);
    }
    this.#rows.set(key, row);
    onRollback(() => this.#rows.delete(key));
  }

  get(key: string): Row | undefined {
    return this.#rows.get(key);
  }

  rows(): Row[] {
    return [...this.#rows.values()];
  }
}
