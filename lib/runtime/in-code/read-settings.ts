import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { findEntry, findRegistry, listEntries } from "../../catalog/compile/find-entries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { Section, SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import type { Project } from "../../settings/project.ts";
import {
  type EffectiveValue,
  effectiveValue,
  isCacheable,
  type LoadedEntry,
  requireUsable,
} from "../../settings/read/effective-value.ts";
import { entryFromRows } from "../../settings/read/load-entries.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { allOf, andThen } from "../../shared/async/maybe-async.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { own } from "../../shared/json/json.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { LayerHolder } from "../../shared/protocol/values.ts";
import type { LayerCache } from "../../store/layer-cache.ts";
import { requireChain } from "../../store/layer-chain.ts";
import { copyValue } from "./copy-value.ts";
import { createDecoder } from "./decode-entries.ts";
import type { ReadOptions, Settings, SnapshotOptions } from "./settings-types.ts";

const OWNERS_IN_QUERY = 20_000;

const MAX_CACHED_VALUES = 50_000;

interface EntryToRead extends LayerTarget {
  entry: Entry;
}

interface CachedValue {
  loaded: LoadedEntry;
  /** Undefined if the entry runs the project's code, and so must be read every time. */
  constant: EffectiveValue | undefined;
  /** A resolved promise to reuse, if the value is constant and a primitive, which needs no copy. */
  resolved: Promise<unknown> | undefined;
}

function decodedValue(read: { entry: Entry }, effective: EffectiveValue): unknown {
  return copyValue(read.entry, requireUsable(read, effective).decoded);
}

async function readAgain({ loaded, constant }: CachedValue): Promise<unknown> {
  return andThen(constant ?? effectiveValue(loaded), (effective) =>
    decodedValue(loaded, effective),
  );
}

const isSameTarget = (a: LayerTarget, b: LayerTarget) =>
  a.registry === b.registry && a.owner === b.owner && a.group === b.group;

/** Gathers neighbours in the same layer, so that each layer is parsed and looked up once. */
function runsOfOneLayer(wanted: readonly EntryToRead[]) {
  const runs: { target: LayerTarget; layer: RegistryLayer; entries: Entry[] }[] = [];
  for (const each of wanted) {
    const last = runs.at(-1);
    if (last && isSameTarget(each, last.target)) last.entries.push(each.entry);
    else runs.push({ target: each, layer: parseLayer(each), entries: [each.entry] });
  }
  return runs;
}

const isPrimitive = (value: unknown) =>
  value === null || (typeof value !== "object" && typeof value !== "function");

function hasOnlyOwner(options: ReadOptions | undefined): boolean {
  if (options === undefined) return true;
  for (const name in options) if (name !== "owner") return false;
  return typeof options === "object" && options !== null;
}

type RegistryOrSection = SettingsRegistry | Section;

const isRegistryOrSection = (given: object): given is RegistryOrSection =>
  typeof given === "object" &&
  given !== null &&
  "entries" in given &&
  typeof given.entries === "function";

export function findSetting(definitions: Definitions, setting: Setting) {
  if (typeof setting?.registry !== "string") throw settingsError("not_a_handle");
  try {
    const registry = findRegistry(definitions, setting.registry);
    return { registry, entry: findEntry(registry, setting.key, "code") };
  } catch (error) {
    const { root, searched } = definitions.catalog;
    if (!hasCode(error, "not_found") || error.messageCode === "broken_entry" || searched.size === 0)
      throw error;
    const params = { reason: error.message, root, patterns: [...searched] };
    throw definitionError("not_discovered", params, { issues: error.issues });
  }
}

export function checkOpen({ feed }: Project): void {
  if (feed.closed.aborted) throw settingsError("settings_closed");
}

/**
 * The read methods of `Settings`. The casts are safe: a handle's type comes from the schema that
 * decodes its values.
 */
export function createReader(
  project: Project,
  cache: LayerCache,
): Pick<Settings, "get" | "getAll" | "getForOwners" | "snapshot"> {
  const { feed, definitions } = project;
  const decoderFor = createDecoder(project);
  const locate = (setting: Setting, { owner, group }: LayerHolder = {}): EntryToRead => ({
    ...findSetting(definitions(), setting),
    owner,
    group,
  });

  // Values that were decoded from layers which the cache still holds.
  const emptyCache = () => ({
    evictions: cache.evictions,
    definitions: definitions(),
    count: 0,
    values: new WeakMap<Setting, Map<unknown, CachedValue>>(),
  });
  let cached = emptyCache();
  const isCacheValid = () =>
    cached.evictions === cache.evictions && cached.definitions === definitions();

  async function readRows(layers: RegistryLayer[], fresh: boolean | undefined) {
    checkOpen(project);
    await feed.refresh();
    return cache.read(layers, fresh);
  }

  /** Returns a getter for a value by its index. It throws only if that value is unreadable. */
  async function readEach(wanted: EntryToRead[], fresh: boolean | undefined) {
    const runs = runsOfOneLayer(wanted);
    const rows = await readRows(
      runs.map(({ layer }) => layer),
      fresh,
    );
    const values = await allOf(
      runs.flatMap(({ target, layer, entries }) => entries.map(decoderFor(rows, target, layer))),
    );
    return (index: number) => {
      const read = wanted[index];
      const effective = values[index];
      return read && effective && decodedValue(read, effective);
    };
  }

  async function readAndCache(setting: Setting, options: ReadOptions | undefined) {
    checkKeys(options, ["owner", "group", "fresh"]);
    const definitionsAtStart = definitions();
    const wanted = locate(setting, options);
    const { entry, owner } = wanted;
    const layer = parseLayer(wanted);
    const rows = await readRows([layer], options?.fresh);
    const loaded = entryFromRows(project, rows, wanted, entry, requireChain(rows, layer));
    const effective = await effectiveValue(loaded);
    const value = decodedValue(loaded, effective);
    if (wanted.group === undefined && cache.holds(rows) && definitionsAtStart === definitions()) {
      if (!isCacheValid() || cached.count > MAX_CACHED_VALUES) cached = emptyCache();
      else cached.count++;
      const constant = isCacheable(entry, effective) ? effective : undefined;
      const resolved = constant && isPrimitive(value) ? Promise.resolve(value) : undefined;
      const byOwner = cached.values.get(setting) ?? new Map();
      byOwner.set(owner, { loaded, constant, resolved });
      cached.values.set(setting, byOwner);
    }
    return value;
  }

  function get(setting: Setting, options?: ReadOptions): Promise<unknown> {
    const isCurrent = isCacheValid() && hasOnlyOwner(options);
    const found = isCurrent ? cached.values.get(setting)?.get(options?.owner) : undefined;
    if (!found || !feed.isRecent()) return readAndCache(setting, options);
    return found.resolved ?? readAgain(found);
  }

  async function readNamed(named: [string, EntryToRead][], fresh: boolean | undefined) {
    const valueAt = await readEach(
      named.map(([, wanted]) => wanted),
      fresh,
    );
    return named.map(([name], index): [string, unknown] => [name, valueAt(index)]);
  }

  function entriesOf(
    part: RegistryOrSection,
    { owner, group }: LayerHolder,
  ): [string, EntryToRead][] {
    const [name, section] = "kind" in part ? [part.name] : [part.registry, part.key];
    const registry = findRegistry(definitions(), name);
    parseLayer({ registry, owner, group });
    return listEntries(registry, "code", section).map((entry) => [
      entry.key,
      { registry, entry, owner, group },
    ]);
  }

  /** The handles may be of several registries. `owner` applies only to registries with owners. */
  function handlesOf(handles: Record<string, Setting>, { owner, group }: LayerHolder) {
    return Object.entries(handles).map(([name, setting]): [string, EntryToRead] => {
      const wanted = locate(setting);
      return [name, wanted.registry.owner === undefined ? wanted : { ...wanted, owner, group }];
    });
  }

  return {
    get: get as Settings["get"],

    async getAll(given: RegistryOrSection | Record<string, Setting>, options: ReadOptions = {}) {
      checkKeys(options, ["owner", "group", "fresh"]);
      const { fresh } = options;
      const named = isRegistryOrSection(given)
        ? entriesOf(given, options)
        : handlesOf(given, options);
      return Object.fromEntries(await readNamed(named, fresh));
    },

    async getForOwners<Value>(setting: Setting, owners: Iterable<string>, options?: ReadOptions) {
      if (typeof owners === "string") {
        throw settingsError("owners_not_a_list");
      }
      const wanted = locate(setting);
      const values = new Map<string, Value>();
      for (const batch of inBatches([...new Set(owners)], OWNERS_IN_QUERY)) {
        const named = batch.map((owner): [string, EntryToRead] => [owner, { ...wanted, owner }]);
        for (const [owner, value] of await readNamed(named, options?.fresh))
          values.set(owner, value as Value);
      }
      return values;
    },

    async snapshot(options: SnapshotOptions = {}) {
      checkKeys(options, ["owner", "owners", "fresh"]);
      const { owner: user, owners = {}, fresh } = options;
      for (const name of Object.keys(owners)) findRegistry(definitions(), name);
      const wanted = [...definitions().registries.values()].flatMap((registry) => {
        const owner = own(owners, registry.name) ?? (registry.owner === "user" ? user : undefined);
        return listEntries(registry, "code").map((entry) => ({ registry, entry, owner }));
      });
      const valueAt = await readEach(wanted, fresh);
      const indexes = new Map(wanted.map(({ entry }, index) => [entry, index]));
      return {
        get: <Value>(setting: Setting) =>
          valueAt(indexes.get(locate(setting).entry) ?? -1) as Value,
      };
    },
  };
}
