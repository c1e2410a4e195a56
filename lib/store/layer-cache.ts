import { LRUCache } from "lru-cache";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { endsOfChains, loadChains, missingGroups } from "./layer-chain.ts";
import { createLayerLoader, readAcrossRenames } from "./layer-loader.ts";
import { layerId } from "./layers.ts";
import type { OpenDatabase } from "./open-database.ts";
import type { LayerRows, RowsByLayer } from "./rows/value-rows.ts";

export interface LayerCache {
  /** A consistent snapshot of the layers' chains, no older than the feed's last poll. */
  read(layers: readonly RegistryLayer[], fresh?: boolean): Promise<RowsByLayer>;
  /** One layer, if it is cached. */
  peek(layer: RegistryLayer): LayerRows | undefined;
  /** Whether all of these layers are still cached, and unchanged. */
  holds(layers: RowsByLayer): boolean;
  /** Increases each time a layer leaves the cache. */
  readonly evictions: number;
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
  { db, feed }: OpenDatabase,
  maxLayers: number,
  mayCache: (layer: RegistryLayer) => boolean = () => maxLayers > 0,
): LayerCache {
  const loadLayers = createLayerLoader(db);
  const cached = new LRUCache<string, LayerRows>({
    max: maxLayers,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: sizeOf,
    dispose() {
      cache.evictions++;
    },
  });
  // The loads in progress, by the ids of those of their layers that have not changed meanwhile.
  const loading = new Map<string, Promise<RowsByLayer>>();
  // For each read in progress, the ids of those of its layers that have not changed.
  const watched = new Set<Set<string>>();
  feed.follow(cached, (changes) => {
    const ids = changes?.map(layerId);
    for (const layers of [cached, loading, ...watched]) {
      if (ids) for (const id of ids) layers.delete(id);
      else layers.clear();
    }
  });
  feed.closed.addEventListener("abort", () => cached.clear());

  /** It never replaces a cached layer, because that would drop all that was computed from it. */
  function load(layers: readonly RegistryLayer[]): Promise<RowsByLayer> {
    const ids = layers
      .filter(mayCache)
      .map(layerId)
      .filter((id) => !cached.has(id) && !loading.has(id));
    const finish = (loaded?: RowsByLayer) => {
      for (const id of ids) {
        if (loading.get(id) !== result) continue;
        loading.delete(id);
        if (loaded) cached.set(id, loaded.get(id));
      }
    };
    const result: Promise<RowsByLayer> = readAcrossRenames(feed, () => loadLayers(layers)).then(
      (all) => {
        const loaded = new Map(layers.map(layerId).map((id) => [id, all.get(id) ?? new Map()]));
        finish(loaded);
        return loaded;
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
    let loaded: RowsByLayer | undefined;
    watched.add(unchanged);
    try {
      // Each round finds the next groups on the way out.
      for (
        let wanted = endsOfChains(layers);
        wanted.length > 0;
        wanted = missingGroups(found, wanted)
      ) {
        const joined: [string, Promise<RowsByLayer>][] = [];
        const missing: RegistryLayer[] = [];
        for (const layer of wanted) {
          const id = layerId(layer);
          const rows = cached.get(id);
          const pending = loading.get(id);
          unchanged.add(id);
          if (rows) found.set(id, rows);
          else if (pending) joined.push([id, pending]);
          else missing.push(layer);
        }
        loaded = missing.length > 0 ? await load(missing) : undefined;
        for (const [id, rows] of loaded ?? []) found.set(id, rows);
        for (const [id, pending] of joined) found.set(id, (await pending).get(id) ?? new Map());
        rounds++;
      }
    } finally {
      watched.delete(unchanged);
    }
    if (unchanged.size === found.size || found.size === 1) return found;
    // The layers of one query agree with each other, even if they have changed since.
    return rounds === 1 && [...found.keys()].every((id) => unchanged.has(id) || loaded?.has(id))
      ? found
      : undefined;
  }

  const cache = {
    evictions: 0,
    peek: (layer: RegistryLayer) => cached.get(layerId(layer)),
    holds: (layers: RowsByLayer) => [...layers].every(([id, rows]) => cached.peek(id) === rows),
    async read(layers: readonly RegistryLayer[], fresh?: boolean): Promise<RowsByLayer> {
      for (let retries = 0; !fresh && retries <= MAX_RETRIES; retries++) {
        const rows = await combine(layers);
        if (rows) return rows;
      }
      return loadChains(load, layers);
    },
  };
  return cache;
}
