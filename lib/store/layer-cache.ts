import { LRUCache } from "lru-cache";
import type { Scope } from "../protocol/values.ts";
import { createLayerLoader, inStepWith } from "./layer-loader.ts";
import type { OpenDatabase } from "./open-database.ts";
import { type LayerRows, type Layers, layerId } from "./rows/value-rows.ts";

export interface LayerCache {
  /** The layers as they were at one moment, which is no earlier than the feed's last look. */
  read(scopes: readonly Scope[], fresh?: boolean): Promise<Layers>;
  /** One layer, if it is there. */
  peek(scope: Scope): LayerRows | undefined;
  /** Whether all of these layers are still the ones that it would hand out. */
  holds(layers: Layers): boolean;
  /** Goes up each time that it stops holding a layer. */
  readonly losses: number;
}

const MOST_CHARACTERS = 32 * 1024 * 1024;
const ROW_OVERHEAD = 100;

function sizeOf(rows: LayerRows): number {
  let size = ROW_OVERHEAD;
  for (const { value } of rows.values()) size += ROW_OVERHEAD + (value?.length ?? 0);
  return size;
}

/** Keeps the most recently used layers, and follows the feed to forget those that change. */
export function createLayerCache(
  { db, feed }: OpenDatabase,
  mostLayers: number,
  mayKeep: (scope: Scope) => boolean = () => mostLayers > 0,
): LayerCache {
  const loadLayers = createLayerLoader(db);
  const kept = new LRUCache<string, LayerRows>({
    max: mostLayers,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: sizeOf,
    dispose: () => void cache.losses++,
  });
  // For each load under way, those of its layers that have not changed since it began.
  const unchanged = new Set<Set<string>>();
  feed.follow((notices) => {
    const ids = notices?.map(layerId);
    for (const layers of [kept, ...unchanged]) {
      if (ids) for (const id of ids) layers.delete(id);
      else layers.clear();
    }
  });
  feed.closed.addEventListener("abort", () => kept.clear());

  async function load(scopes: readonly Scope[]): Promise<Layers> {
    const keepable = new Set(scopes.filter(mayKeep).map(layerId));
    unchanged.add(keepable);
    try {
      const all = await inStepWith(feed, () => loadLayers(scopes));
      const loaded = new Map(scopes.map(layerId).map((id) => [id, all.get(id) ?? new Map()]));
      for (const id of keepable) kept.set(id, loaded.get(id));
      return loaded;
    } finally {
      unchanged.delete(keepable);
    }
  }

  const cache = {
    losses: 0,
    peek: (scope: Scope) => kept.get(layerId(scope)),
    holds: (layers: Layers) => [...layers].every(([id, rows]) => kept.peek(id) === rows),
    async read(scopes: readonly Scope[], fresh?: boolean): Promise<Layers> {
      if (fresh) return load(scopes);
      const found = new Map<string, LayerRows>();
      const missing = scopes.filter((scope) => {
        const rows = cache.peek(scope);
        if (rows) found.set(layerId(scope), rows);
        return !rows;
      });
      if (missing.length === 0) return found;
      const loaded = await load(missing);
      // One change set may have changed both what was found and what was loaded.
      return cache.holds(found) ? new Map([...found, ...loaded]) : load(scopes);
    },
  };
  return cache;
}
