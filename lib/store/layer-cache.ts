import { LRUCache } from "lru-cache";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { isShared } from "../shared/protocol/values.ts";
import { endsOfChains, loadChains, missingGroups } from "./layer-chain.ts";
import { layerId, layerOfRow } from "./layers.ts";
import { endOf } from "./log-position.ts";
import type { OpenDatabase } from "./open-database.ts";
import type { LayerSnapshot } from "./rows/layer-snapshot.ts";
import type { LayerRows, RowsByLayer, ValueRow } from "./rows/value-rows.ts";
import { createSnapshotLoader } from "./snapshot-loader.ts";

export interface LayerCache {
  /** A consistent snapshot of the layers' chains, no older than the feed's last poll. */
  read(layers: readonly RegistryLayer[], fresh?: boolean): Promise<RowsByLayer>;
  /** Some keys of the chains, from the database. For so many layers that they would push the others out. */
  readPast(layers: readonly RegistryLayer[], keys: readonly string[]): Promise<RowsByLayer>;
  /** One layer, if it is cached. */
  peek(layer: RegistryLayer): LayerRows | undefined;
  /** The same, but with `keepsOutdated` it may have changed since. */
  lastKnown(layer: RegistryLayer): LayerRows | undefined;
  /** Whether all of these layers are still cached, and unchanged. */
  holds(layers: RowsByLayer): boolean;
  /** Increases each time a layer leaves the cache. */
  readonly evictions: number;
}

export interface LayerCacheOptions {
  /** With 0, nothing is cached. With Infinity, only the size is limited. */
  maxLayers: number;
  /** Leaves out owners' layers. */
  withoutOwners?: boolean;
  /** Keeps a layer that has changed, until it has been loaded again. */
  keepsOutdated?: boolean;
}

/** How often a read starts again because its layers changed, before it bypasses the cache. */
const MAX_RETRIES = 3;
const MAX_CHARACTERS = 32 * 1024 * 1024;
const ROW_OVERHEAD = 100;

function sizeOf(rows: LayerRows): number {
  let size = ROW_OVERHEAD;
  for (const { value } of rows.values()) size += ROW_OVERHEAD + (value?.length ?? 0);
  return size;
}

/** An LRU cache of layers. It listens to the feed, and evicts the layers that change. */
export function createLayerCache(
  database: OpenDatabase,
  { maxLayers, withoutOwners, keepsOutdated }: LayerCacheOptions,
): LayerCache {
  const { feed } = database;
  const loadSnapshot = createSnapshotLoader(database);
  const mayCache = ({ owner }: RegistryLayer) =>
    maxLayers > 0 && !(withoutOwners && owner !== undefined);
  const limits = {
    max: maxLayers === Infinity ? 0 : maxLayers,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: sizeOf,
  };
  const outdated = keepsOutdated ? new LRUCache<string, LayerRows>(limits) : undefined;
  const cached = new LRUCache<string, LayerRows>({
    ...limits,
    dispose(rows, id, reason) {
      cache.evictions++;
      if (reason === "delete") outdated?.set(id, rows);
    },
  });
  // The loads in progress, by the ids of those of their layers that have not changed meanwhile.
  const loading = new Map<string, Promise<RowsByLayer>>();
  // For each read in progress, the ids of those of its layers that have not changed.
  const watched = new Set<Set<string>>();
  // Where owners are read again and again, their groups are loaded with them only while new ones turn up.
  let expectsNewGroups = true;

  /** Any of them may be the one who was erased, whose values must never come back. */
  function forgetOwners(registry: string) {
    const isOwners = (row: ValueRow | undefined) =>
      row?.registry === registry && layerOfRow(row).owner !== undefined;
    for (const [id, rows] of [...(outdated?.entries() ?? [])]) {
      const [first] = rows.values();
      if (isOwners(first)) outdated?.delete(id);
    }
  }

  feed.follow(cached, (changes, erasures) => {
    const changed = changes && new Set(changes.map(layerId));
    if (changed) for (const id of changed) cached.delete(id);
    else cached.clear();
    for (const { registry } of erasures) forgetOwners(registry);
    for (const layers of [loading, ...watched])
      for (const id of layers.keys()) if (changed?.has(id) ?? true) layers.delete(id);
  });
  feed.closed.addEventListener("abort", () => cached.clear());

  const mayHaveGroups = (layers: readonly RegistryLayer[]) =>
    feed.state.groupsVersion > 0 && !layers.every(isShared);

  /** It never replaces a cached layer, because that would drop all that was computed from it. */
  function keep(id: string, rows: LayerRows | undefined, isCurrent: boolean) {
    if (cached.has(id)) return;
    if (isCurrent) outdated?.delete(id);
    (isCurrent ? cached : outdated)?.set(id, rows);
  }

  /** Caches the groups that came with some layers. Returns whether any was new. */
  function keepGroups(layers: readonly RegistryLayer[], snapshot: LayerSnapshot): boolean {
    const later = feed.changesAfter(endOf(snapshot.lastChangeSet));
    const isCurrent = (id: string) => later?.every((change) => layerId(change) !== id) ?? false;
    const seen = new Map<string, LayerRows>();
    for (const id of layers.map(layerId)) seen.set(id, snapshot.rows.get(id) ?? new Map());
    let isAnyNew = false;
    for (let groups = missingGroups(seen, layers); groups.length > 0; ) {
      for (const id of groups.map(layerId)) {
        const rows = snapshot.rows.get(id);
        isAnyNew ||= !cached.has(id);
        seen.set(id, rows ?? new Map());
        if (rows) keep(id, rows, isCurrent(id));
      }
      groups = missingGroups(seen, groups);
    }
    return isAnyNew;
  }

  function load(layers: readonly RegistryLayer[], isWhole = false): Promise<RowsByLayer> {
    const ids = layers
      .filter(mayCache)
      .map(layerId)
      .filter((id) => !cached.has(id) && !loading.has(id));
    const finish = (snapshot?: LayerSnapshot) => {
      for (const id of ids) {
        const isCurrent = loading.get(id) === result;
        if (isCurrent) loading.delete(id);
        if (snapshot) keep(id, snapshot.rows.get(id), isCurrent);
      }
    };
    const withGroups = mayHaveGroups(layers) && (isWhole || !withoutOwners || expectsNewGroups);
    const result: Promise<RowsByLayer> = loadSnapshot({ layers, withGroups }).then(
      (snapshot) => {
        finish(snapshot);
        if (maxLayers > 0 && mayHaveGroups(layers)) expectsNewGroups = keepGroups(layers, snapshot);
        return snapshot.rows;
      },
      (error: unknown) => {
        finish();
        throw error;
      },
    );
    for (const id of ids) loading.set(id, result);
    return result;
  }

  /** Undefined if a change set may have come between the cached layers and the loaded ones. */
  async function combine(layers: readonly RegistryLayer[]): Promise<RowsByLayer | undefined> {
    const found = new Map<string, LayerRows>();
    const unchanged = new Set<string>();
    let rounds = 0;
    let missing: RegistryLayer[] = [];
    watched.add(unchanged);
    try {
      // Each round finds the next groups on the way out.
      for (
        let wanted = endsOfChains(layers);
        wanted.length > 0;
        wanted = missingGroups(found, wanted)
      ) {
        const joined: [string, Promise<RowsByLayer>][] = [];
        missing = [];
        for (const layer of wanted) {
          const id = layerId(layer);
          const rows = cached.get(id);
          const pending = loading.get(id);
          unchanged.add(id);
          if (rows) found.set(id, rows);
          else if (pending) joined.push([id, pending]);
          else missing.push(layer);
        }
        const loaded = missing.length > 0 ? await load(missing) : undefined;
        for (const id of missing.map(layerId)) found.set(id, loaded?.get(id) ?? new Map());
        for (const [id, pending] of joined) found.set(id, (await pending).get(id) ?? new Map());
        rounds++;
      }
    } finally {
      watched.delete(unchanged);
    }
    if (unchanged.size === found.size || found.size === 1) return found;
    // The layers of one query agree with each other, even if they have changed since.
    const loadedIds = new Set(missing.map(layerId));
    return rounds === 1 && [...found.keys()].every((id) => unchanged.has(id) || loadedIds.has(id))
      ? found
      : undefined;
  }

  const cache = {
    evictions: 0,
    peek: (layer: RegistryLayer) => cached.get(layerId(layer)),
    lastKnown: (layer: RegistryLayer) => cache.peek(layer) ?? outdated?.get(layerId(layer)),
    holds: (layers: RowsByLayer) => [...layers].every(([id, rows]) => cached.peek(id) === rows),
    async read(layers: readonly RegistryLayer[], fresh?: boolean): Promise<RowsByLayer> {
      for (let retries = 0; !fresh && maxLayers > 0 && retries <= MAX_RETRIES; retries++) {
        const rows = await combine(layers);
        if (rows) return rows;
      }
      return loadChains((wanted) => load(wanted, true), layers);
    },
    async readPast(wanted: readonly RegistryLayer[], keys: readonly string[]) {
      const layers = endsOfChains(wanted);
      return (await loadSnapshot({ layers, keys, withGroups: mayHaveGroups(layers) })).rows;
    },
  };
  return cache;
}
