import { LRUCache } from "lru-cache";
import type { LayerAddress } from "../protocol/values.ts";
import { createLayerLoader, readAcrossRenames } from "./layer-loader.ts";
import type { OpenDatabase } from "./open-database.ts";
import { type LayerRows, layerId, type RowsByLayer } from "./rows/value-rows.ts";

export interface LayerCache {
  /** A consistent snapshot of the layers, no older than the feed's last poll. */
  read(addresses: readonly LayerAddress[], fresh?: boolean): Promise<RowsByLayer>;
  /** One layer, if it is cached. */
  peek(address: LayerAddress): LayerRows | undefined;
  /** Whether all of these layers are still cached, and unchanged. */
  holds(layers: RowsByLayer): boolean;
  /** Increases each time a layer leaves the cache. */
  readonly evictions: number;
}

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
  mayCache: (address: LayerAddress) => boolean = () => maxLayers > 0,
): LayerCache {
  const loadLayers = createLayerLoader(db);
  const cached = new LRUCache<string, LayerRows>({
    max: maxLayers,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: sizeOf,
    dispose: () => void cache.evictions++,
  });
  // For each load in progress, the ids of its layers that have not changed since the load began.
  const unchanged = new Set<Set<string>>();
  feed.follow(cached, (changes) => {
    const ids = changes?.map(layerId);
    for (const layers of [cached, ...unchanged]) {
      if (ids) for (const id of ids) layers.delete(id);
      else layers.clear();
    }
  });
  feed.closed.addEventListener("abort", () => cached.clear());

  async function load(addresses: readonly LayerAddress[]): Promise<RowsByLayer> {
    const cacheable = new Set(addresses.filter(mayCache).map(layerId));
    unchanged.add(cacheable);
    try {
      const all = await readAcrossRenames(feed, () => loadLayers(addresses));
      const loaded = new Map(addresses.map(layerId).map((id) => [id, all.get(id) ?? new Map()]));
      for (const id of cacheable) cached.set(id, loaded.get(id));
      return loaded;
    } finally {
      unchanged.delete(cacheable);
    }
  }

  const cache = {
    evictions: 0,
    peek: (address: LayerAddress) => cached.get(layerId(address)),
    holds: (layers: RowsByLayer) => [...layers].every(([id, rows]) => cached.peek(id) === rows),
    async read(addresses: readonly LayerAddress[], fresh?: boolean): Promise<RowsByLayer> {
      if (fresh) return load(addresses);
      const found = new Map<string, LayerRows>();
      const missing = addresses.filter((address) => {
        const rows = cache.peek(address);
        if (rows) found.set(layerId(address), rows);
        return !rows;
      });
      if (missing.length === 0) return found;
      const loaded = await load(missing);
      // Race: one change set may have changed both the cached and the loaded layers. If so, reload
      // all.
      return cache.holds(found) ? new Map([...found, ...loaded]) : load(addresses);
    },
  };
  return cache;
}
