import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { TemporaryContext } from "../../shared/async/temporary-context.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import type { Sources } from "./code-registry.ts";
import type { DialboardConfig } from "./config.ts";
import { evaluationOf, hasLostItsFile, recordEvaluation } from "./evaluation.ts";
import { callerOrigin, type Origin, type PublicFunction } from "./origin.ts";
import { type IsOutdated, Table, type TableRow } from "./table.ts";

const WEBHOOKS = "webhooks";

/** A registry of either kind. Its key is its name. */
export interface CatalogItem extends TableRow {
  /** Loads the files that the registry names, if it names any. */
  load?(options: { force: boolean }): Promise<unknown>;
  /** Its entries and sections. */
  rows(): TableRow[];
  /** Returns the keys that are still declared twice. */
  removeOutdated(isOutdated: IsOutdated): Problem[];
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
  /** Undefined if the host imported the file. */
  milliseconds?: number;
  exports?: unknown;
  problem?: Problem;
}

/** Every registry that one project declares, and the files that were loaded to find them. */
export class Catalog {
  readonly registries = new Table<CatalogItem>(undefined);
  /** The options are checked later, so that one wrong webhook does not fail its whole file. */
  readonly webhooks = new Table<TableRow & { options: unknown }>(WEBHOOKS);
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
  /** What discovery was told, by the config file and its caller. */
  config: DialboardConfig = {};
  /** For each file of an installed app, the name to import it by. */
  readonly packageImports = new Map<string, string>();
  /** Patterns that match no file. */
  searchProblems: Problem[] = [];
  /** Keys that a hot reload has declared in a second file. */
  conflicts: Problem[] = [];
  /**
   * The source file of each declaration, by `declarationId`. It is set once the host has imported
   * the generated file, and then nothing is loaded from disk.
   */
  sourceFiles: Map<string, string> | undefined;
  /** For each module of the host, the hash of the code that it last ran. */
  readonly #hashes = new Map<string, string>();

  constructor(root: string) {
    this.root = root;
  }

  /** Runs `work` so that whatever it declares lands in this catalog. */
  collect<T>(work: () => T): T {
    return collecting.run(this, work);
  }

  /** The origin of the declaration that a call of `called` is making. */
  originOf(called: PublicFunction): Origin {
    const origin = callerOrigin(this.root, called);
    // Discovery runs each file once.
    const { module, hash = "" } = (this === imported && recordEvaluation(origin, called)) || {};
    if (module === undefined) return origin;
    if ((this.#hashes.get(module) ?? hash) !== hash) Promise.resolve().then(() => this.settle());
    this.#hashes.set(module, hash);
    return origin;
  }

  /** Removes what a reloaded or deleted file no longer declares, and names the source files. */
  settle(): void {
    const isOutdated: IsOutdated = (origin) => {
      const evaluation = evaluationOf(origin);
      if (evaluation?.module === undefined) return false;
      return hasLostItsFile(evaluation) || this.#hashes.get(evaluation.module) !== evaluation.hash;
    };
    this.conflicts = this.registries.removeOutdated(({ origin }) => isOutdated(origin));
    this.conflicts.push(...this.webhooks.removeOutdated(({ origin }) => isOutdated(origin)));
    for (const registry of this.registries.rows()) {
      this.conflicts.push(...registry.removeOutdated(isOutdated));
      for (const row of [registry, ...registry.rows()]) {
        const file = this.sourceFiles?.get(declarationId(registry, row));
        if (file && file !== row.origin.file) Object.assign(row.origin, { file, line: undefined });
      }
    }
  }

  /** If so, a stored value with no entry may belong to that file. */
  hasFailedFile(): boolean {
    return [...this.files.values()].some(({ problem }) => problem);
  }

  /** The files that failed, and the other problems that belong to no one entry. */
  problems(): Problem[] {
    const failed = [...this.files.values()].flatMap(({ problem }) => problem ?? []);
    return [...this.searchProblems, ...failed, ...this.conflicts];
  }
}

/** "payments" for a registry, and "payments:card" for one of its entries. */
export function declarationId(registry: CatalogItem, row: TableRow): string {
  return row === registry ? registry.key : `${registry.key}:${row.key}`;
}

/** What `defineRegistry` or `defineSettings` returned for a registry. */
export const handles = new WeakMap<CatalogItem, unknown>();

const collecting = new TemporaryContext<Catalog>();
let imported: Catalog | undefined;

export function realRoot(path: string): string {
  return existsSync(path) ? realpathSync(path) : resolve(path);
}

/**
 * The catalog of the application's own imports, which `createDialboard` serves. The command and
 * `openSettings` discover files into catalogs of their own, so neither sees the other's as duplicates.
 */
export function importedCatalog(): Catalog {
  imported ??= new Catalog(realRoot(process.env.PROJECT_ROOT || process.env.BASE_DIR || "."));
  return imported;
}

/** The catalog that a declaration made now belongs to. */
export function currentCatalog(): Catalog {
  return collecting.getStore() ?? importedCatalog();
}
