import { AsyncLocalStorage } from "node:async_hooks";
import type { Origin } from "./origin.ts";
import { Table } from "./table.ts";

export interface CatalogItem {
  readonly name: string;
  readonly origin: Origin;
}

/** Every registry that one project declares. */
export class Catalog {
  readonly registries = new Table<CatalogItem>((name) => `The registry "${name}"`);
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  /** Runs `work` so that whatever it declares lands in this catalog. */
  collect<T>(work: () => T): T {
    return collecting.run(this, work);
  }
}

const collecting = new AsyncLocalStorage<Catalog>();
let imported: Catalog | undefined;

/**
 * The catalog that a declaration belongs to. An application imports the same definition files
 * that discovery loads, so its own imports go to a separate catalog and are never duplicates.
 */
export function currentCatalog(): Catalog {
  imported ??= new Catalog(process.cwd());
  return collecting.getStore() ?? imported;
}
