import { isDeepStrictEqual } from "node:util";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { propertyOf } from "../../shared/json/property.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { formatOrigin } from "../../shared/text/format-text.ts";
import { IS_BUNDLED } from "../stack.ts";
import type { Catalog, CatalogItem } from "./catalog.ts";
import type { Keys, RegisterOptions, RegistryOptions } from "./code-registry.ts";
import type { Origin } from "./origin.ts";
import { isInsideLoad } from "./rollback.ts";
import { nearestKeys } from "./suggestions.ts";
import type { IsOutdated } from "./table.ts";
import { Table, type TableRow } from "./table.ts";

export interface CodeEntry<T> extends TableRow, Omit<RegisterOptions, "replace"> {
  value: T;
}

/** The state of one code registry. */
export class CodeStore<T> implements CatalogItem {
  readonly key: string;
  readonly options: RegistryOptions<T>;
  readonly origin: Origin;
  readonly catalog: Catalog;
  readonly table: Table<CodeEntry<T>>;
  /** Stored apart from the table, newest last, so that overrides can be undone in any order. */
  readonly #overrides = new Set<CodeEntry<T>>();
  #loading: Promise<Problem[]> | undefined;
  #loaded: boolean;

  constructor(name: string, options: RegistryOptions<T>, origin: Origin, catalog: Catalog) {
    this.key = name;
    this.options = options;
    this.origin = origin;
    this.catalog = catalog;
    this.table = new Table(name);
    this.#loaded = options.load === undefined;
  }

  rows(): CodeEntry<T>[] {
    return this.table.rows();
  }

  removeOutdated(isOutdated: IsOutdated): Problem[] {
    return this.table.removeOutdated(({ origin }) => isOutdated(origin));
  }

  add(
    given: Keys | undefined,
    value: T,
    { replace, ...metadata }: RegisterOptions,
    origin: Origin,
    hooks = this.options,
  ): void {
    const at = { registry: this.key, origin: formatOrigin(origin) };
    const named: unknown[] = [
      given ?? (hooks.key ? hooks.key(value) : propertyOf(value, "name")),
    ].flat();
    const [key, ...aliases] = new Set(
      named.flatMap((each) => (each && typeof each === "string" ? this.#prepared(each) : [""])),
    );
    if (!key || aliases.includes("")) {
      throw definitionError(given === undefined ? "value_without_key" : "empty_key", at);
    }
    if (value === undefined) throw definitionError("undefined_value", { ...at, key });

    let validation: unknown;
    try {
      validation = hooks.validate?.(value, key);
    } catch (cause) {
      throw definitionError("value_refused", { ...at, key, reason: messageOf(cause) }, { cause });
    }
    if (validation instanceof Promise) throw definitionError("async_validate", at);
    if (validation === false || (validation && validation !== true))
      throw definitionError("value_refused", {
        ...at,
        key,
        reason: validation ? String(validation) : undefined,
      });

    const stored = hooks.prepare ? hooks.prepare(value, key) : value;
    if (stored === undefined) throw definitionError("nothing_prepared", { ...at, key });
    const entry = { ...metadata, key, aliases, origin, value: stored };
    const old = replace
      ? [key, ...aliases].map((each) => this.table.get(each)).find(Boolean)
      : undefined;
    if (!old) {
      this.table.add(entry, (first) =>
        isDeepStrictEqual([first.title, first.description], [entry.title, entry.description]),
      );
      return;
    }
    const allKeys = new Set([old.key, ...(old.aliases ?? []), key, ...aliases]);
    this.table.replace(old, { ...entry, key: old.key, aliases: [...allKeys].slice(1) });
  }

  /** The entry that was registered under a key, ignoring overrides. */
  registered(key: string): CodeEntry<T> | undefined {
    return this.table.get(key) ?? this.table.get(this.#prepared(key));
  }

  /** The effective entry, with overrides. Does not check that the registry's files have loaded. */
  peek(key: string): CodeEntry<T> | undefined {
    const registered = this.registered(key);
    const keys = registered ? [registered.key] : [key, this.#prepared(key)];
    const override = [...this.#overrides].findLast((each) => keys.includes(this.#keyOf(each)));
    return override ? { ...override, ...registered, value: override.value } : registered;
  }

  find(key: string): CodeEntry<T> | undefined {
    const entry = this.peek(key);
    // A test that overrides an entry need not load the real ones.
    if (![...this.#overrides].some((override) => this.#keyOf(override) === entry?.key))
      this.#requireLoaded();
    return entry;
  }

  get(key: string): CodeEntry<T> {
    const entry = this.find(key);
    if (entry) return entry;
    const failedFiles = [...this.catalog.files.values()].flatMap(
      ({ problem }) => problem?.file ?? [],
    );

    const suggestions = nearestKeys(key, this.table.keys());
    const params = { registry: this.key, kind: "entry", key, failedFiles, suggestions };
    throw definitionError("not_in_registry", params, { suggestions });
  }

  entries(): CodeEntry<T>[] {
    this.#requireLoaded();
    const keys = [...this.table.rows(), ...this.#overrides].map((entry) => this.#keyOf(entry));
    return [...new Set(keys)].flatMap((key) => this.peek(key) ?? []);
  }

  override(key: string, value: T): () => void {
    const entry = {
      key: this.registered(key)?.key ?? this.#prepared(key),
      value,
      origin: this.origin,
    };
    this.#overrides.add(entry);
    return () => void this.#overrides.delete(entry);
  }

  load({ force = false } = {}): Promise<Problem[]> {
    const sources = this.options.load;
    // Avoids a deadlock when one of the registry's own files calls `load` while it is loading.
    if (!sources || this.catalog.sourceFiles || (this.#loading && !this.#loaded && isInsideLoad()))
      return Promise.resolve([]);
    const run = async (): Promise<Problem[]> => {
      // A file from disk would import a second copy of Dialboard, and register there.
      if (IS_BUNDLED && !this.catalog.loader?.isolated) {
        this.#loaded = true;
        const { message } = definitionError("load_in_bundle", { registry: this.key });
        return [{ kind: "file", ...this.origin, message }];
      }
      // Imported lazily, so that a registry without files never loads the compiler.
      const { loadSources } = await import("../discovery/load-files.ts");
      const problems = await loadSources(this.catalog, sources);
      this.#loaded = true;
      return problems;
    };
    if (force || !this.#loading) this.#loading = this.#loading?.then(run, run) ?? run();
    return this.#loading;
  }

  #prepared(key: string): string {
    return this.options.prepareKey?.(key) ?? key;
  }

  #keyOf({ key }: CodeEntry<T>): string {
    return this.table.get(key)?.key ?? key;
  }

  /** Throws until the files have loaded, because a missing key may only be not loaded yet. */
  #requireLoaded(): void {
    if (this.#loaded || this.catalog.sourceFiles || (this.#loading && isInsideLoad())) return;
    if (this.options.load) this.catalog.neededSources.add(this.options.load);
    throw definitionError("not_loaded", { registry: this.key });
  }
}
