import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { findRegistry, listEntries } from "../../catalog/compile/find-entries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { Section, SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { allOf } from "../../shared/async/maybe-async.ts";
import { createPause } from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { own } from "../../shared/json/json.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { LayerHolder } from "../../shared/protocol/values.ts";
import type { Opener } from "../project/opener.ts";
import { createDecoder, type FoundValue, valueForCode } from "./decode-entries.ts";
import { findSetting } from "./find-setting.ts";
import type { LayerSource, ReadRequest } from "./layer-source.ts";
import type { ReadOptions, Settings, SnapshotOptions } from "./settings-types.ts";
import { createValueCache } from "./value-cache.ts";

const OWNERS_IN_QUERY = 5000;
const OWNERS_IN_TURN = 250;
/** A read of more owners than this share of the cache goes past it, so that it pushes nobody out. */
const MAX_SHARE_OF_CACHE = 0.1;

interface EntryToRead extends LayerTarget {
  entry: Entry;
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

function entriesOf(
  definitions: Definitions,
  part: RegistryOrSection,
  { owner, group }: LayerHolder,
): [string, EntryToRead][] {
  const [name, section] = "kind" in part ? [part.name] : [part.registry, part.key];
  const registry = findRegistry(definitions, name);
  parseLayer({ registry, owner, group });
  return listEntries(registry, "code", section).map((entry) => [
    entry.key,
    { registry, entry, owner, group },
  ]);
}

/** The handles may be of several registries. `owner` applies only to registries with owners. */
function handlesOf(
  definitions: Definitions,
  handles: Record<string, Setting>,
  { owner, group }: LayerHolder,
) {
  return Object.entries(handles).map(([name, setting]): [string, EntryToRead] => {
    const wanted = findSetting(definitions, setting);
    return [name, wanted.registry.owner === undefined ? wanted : { ...wanted, owner, group }];
  });
}

/**
 * The read methods of `Settings`. The casts are safe: a handle's type comes from the schema that
 * decodes its values.
 */
export function createReader(
  opener: Opener,
  source: LayerSource,
): Pick<Settings, "get" | "getAll" | "getForOwners" | "snapshot"> {
  const decoderFor = createDecoder(opener.vault, source.countsUnknownAsUnset);
  const valueCache = createValueCache(opener, source);

  /** Returns a getter for a value by its index. It throws only if that value is unreadable. */
  async function readEach(wanted: EntryToRead[], request: Omit<ReadRequest, "layers">) {
    const runs = runsOfOneLayer(wanted);
    const read = await source.read({ ...request, layers: runs.map(({ layer }) => layer) });
    const values: FoundValue[] = [];
    const pause = createPause();
    for (const batch of inBatches(runs, OWNERS_IN_TURN)) {
      if (values.length > 0) await pause();
      const found = await allOf(
        batch.flatMap(({ target, layer, entries }) =>
          entries.map(decoderFor(read, target, layer).find),
        ),
      );
      for (const each of found) values.push(each);
    }
    return (index: number) => {
      const entry = wanted[index]?.entry;
      return entry && valueForCode(entry, values[index]);
    };
  }

  async function readNamed(named: [string, EntryToRead][], request: Omit<ReadRequest, "layers">) {
    const valueAt = await readEach(
      named.map(([, wanted]) => wanted),
      request,
    );
    return named.map(([name], index): [string, unknown] => [name, valueAt(index)]);
  }

  async function readAndCache(setting: Setting, options: ReadOptions | undefined) {
    checkKeys(options, ["owner", "group", "fresh"]);
    const { owner, group, fresh } = options ?? {};
    const compiling = opener.definitions([setting]);
    const revision = opener.revision();
    const definitions = await compiling;
    const { registry, entry } = findSetting(definitions, setting);
    const target = { registry, owner, group };
    const layer = parseLayer(target);
    const read = await source.read({ layers: [layer], definitions, fresh });
    const decoder = decoderFor(read, target, layer);
    const found = await decoder.find(entry);
    const value = valueForCode(entry, found);
    const isCurrent = !read.unknown && source.holds(read.rows) && revision === opener.revision();
    if (found && isCurrent && group === undefined)
      valueCache.set(setting, decoder.load(entry), found);
    return value;
  }

  function get(setting: Setting, options?: ReadOptions): Promise<unknown> {
    const cached = hasOnlyOwner(options) ? valueCache.get(setting, options?.owner) : undefined;
    return cached ?? readAndCache(setting, options);
  }

  return {
    get: get as Settings["get"],

    async getAll(given: RegistryOrSection | Record<string, Setting>, options: ReadOptions = {}) {
      checkKeys(options, ["owner", "group", "fresh"]);
      const isPart = isRegistryOrSection(given);
      const definitions = await opener.definitions(isPart ? undefined : Object.values(given));
      const named = isPart
        ? entriesOf(definitions, given, options)
        : handlesOf(definitions, given, options);
      return Object.fromEntries(await readNamed(named, { definitions, fresh: options.fresh }));
    },

    async getForOwners<Value>(setting: Setting, owners: Iterable<string>, options?: ReadOptions) {
      if (typeof owners === "string") {
        throw settingsError("owners_not_a_list");
      }
      const distinct = [...new Set(owners)];
      const definitions = await opener.definitions([setting]);
      const { registry, entry } = findSetting(definitions, setting);
      const isLarge = distinct.length > Math.max(1, source.maxLayers * MAX_SHARE_OF_CACHE);
      const request = {
        definitions,
        fresh: options?.fresh,
        only: isLarge ? { registry, entry } : undefined,
      };
      const values = new Map<string, Value>();
      const pause = createPause();
      for (const batch of inBatches(distinct, OWNERS_IN_QUERY)) {
        const named = batch.map((owner): [string, EntryToRead] => [
          owner,
          { registry, entry, owner },
        ]);
        for (const [owner, value] of await readNamed(named, request))
          values.set(owner, value as Value);
        await pause();
      }
      return values;
    },

    async snapshot(options: SnapshotOptions = {}) {
      checkKeys(options, ["owner", "owners", "fresh"]);
      const { owner: user, owners = {}, fresh } = options;
      const definitions = await opener.definitions();
      for (const name of Object.keys(owners)) findRegistry(definitions, name);
      const wanted = [...definitions.registries.values()].flatMap((registry) => {
        const owner = own(owners, registry.name) ?? (registry.owner === "user" ? user : undefined);
        return listEntries(registry, "code").map((entry) => ({ registry, entry, owner }));
      });
      const valueAt = await readEach(wanted, { definitions, fresh });
      const indexes = new Map(wanted.map(({ entry }, index) => [entry, index]));
      return {
        get: <Value>(setting: Setting) =>
          valueAt(indexes.get(findSetting(definitions, setting).entry) ?? -1) as Value,
      };
    },
  };
}
