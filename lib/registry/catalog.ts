import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { TemporaryContext } from "../async/temporary-context.ts";
import type { Problem } from "../protocol/replies.ts";
import type { Sources } from "./discovery/load-files.ts";
import { Table, type TableRow } from "./table.ts";

/** A registry of either kind. Its key is its name. */
export interface CatalogItem extends TableRow {
  /** Loads the files that the registry names, if it names any. */
  load?(options: { force: boolean }): Promise<unknown>;
}

export interface ModuleLoader {
  load(file: string): Promise<unknown>;
  /** Whether the loader has its own module cache, and so can evict a failed file's imports. */
  isolated: boolean;
  /** The paths of the project files that the loader has read, including imported ones. */
  filesRead?(): string[];
}

export interface LoadedFile {
  /** Relative to the root. */
  file: string;
  milliseconds: number;
  exports?: unknown;
  problem?: Problem;
}

/** Every registry that one project declares, and the files that were loaded to find them. */
export class Catalog {
  readonly registries = new Table<CatalogItem>(undefined);
  /** By real path. */
  readonly files = new Map<string, LoadedFile>();
  readonly loading = new Map<string, Promise<LoadedFile>>();
  /** Every pattern that was searched, so that `--dev` can watch them. */
  readonly searched = new Set<string>();
  /** The `load` sources of registries that were used before their files had loaded. */
  readonly neededSources = new Set<Sources>();
  /** The folders and packages in which registries look for their modules. */
  apps: readonly string[] = [];
  root: string;
  loader: ModuleLoader | undefined;

  constructor(root: string) {
    this.root = root;
  }

  /** Runs `work` so that whatever it declares lands in this catalog. */
  collect<T>(work: () => T): T {
    return collecting.run(this, work);
  }
}

/** What `defineRegistry` or `defineSettings` returned for a registry. */
export const handles = new WeakMap<CatalogItem, unknown>();

const collecting = new TemporaryContext<Catalog>();
let imported: Catalog | undefined;

export function realRoot(path: string): string {
  return existsSync(path) ? realpathSync(path) : resolve(path);
}

/**
 * The catalog of the application's own imports. The server and `openSettings` discover the same
 * files into catalogs of their own, so the two never see each other's declarations as duplicates.
 */
export function importedCatalog(): Catalog {
  imported ??= new Catalog(realRoot(process.env.PROJECT_ROOT || process.env.BASE_DIR || "."));
  return imported;
}

/** The catalog that a declaration made now belongs to. */
export function currentCatalog(): Catalog {
  return collecting.getStore() ?? importedCatalog();
}
