import { LRUCache } from "lru-cache";
import type { Scope } from "../model/values.ts";
import type { Feed } from "./feed.ts";
import type { Database } from "./tables.ts";
import { type LayerRows, type Layers, layerId, loadLayers } from "./values.ts";

export interface LayerCache {
  /** The layers as they were at one moment, which is no earlier than the feed's last look. */
  read(scopes: readonly Scope[], fresh?: boolean): Promise<Layers>;
  /** Whether all of these layers are still the ones that it would hand out. */
  holds(layers: Layers): boolean;
  /** Goes up each time that it stops holding a layer. */
  readonly losses: number;
}

export const DEFAULT_LAYERS = 10_000;
const MOST_CHARACTERS = 32 * 1024 * 1024;
const ROW_OVERHEAD = 100;

function sizeOf(rows: LayerRows): number {
  let size = ROW_OVERHEAD;
  for (const { value } of rows.values()) size += ROW_OVERHEAD + (value?.length ?? 0);
  return size;
}

/** Keeps the most recently used layers, and follows the feed to forget those that change. */
export function createLayerCache(db: Database, feed: Feed, mostLayers: number): LayerCache {
  if (mostLayers === 0)
    return { read: (scopes) => loadLayers(db, scopes), holds: () => false, losses: 0 };

  const kept = new LRUCache<string, LayerRows>({
    max: mostLayers,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: sizeOf,
    dispose: () => void cache.losses++,
  });
  let news = 0;
  feed.follow((notices) => {
    news++;
    // An erasure names no owner.
    if (!notices || notices.some(({ action }) => action === "erase")) kept.clear();
    else for (const notice of notices) kept.delete(layerId(notice));
  });

  feed.closed.addEventListener("abort", () => kept.clear());

  async function load(scopes: readonly Scope[]): Promise<Layers> {
    const newsBefore = news;
    const loaded = await loadLayers(db, scopes);
    if (news === newsBefore) for (const [id, rows] of loaded) kept.set(id, rows);
    // So that the next read finds nothing older than this one did.
    await feed.catchUp();
    return loaded;
  }

  const cache = {
    losses: 0,
    holds: (layers: Layers) => [...layers].every(([id, rows]) => kept.peek(id) === rows),
    async read(scopes: readonly Scope[], fresh?: boolean): Promise<Layers> {
      if (fresh) return load(scopes);
      const found = new Map<string, LayerRows>();
      const missing = scopes.filter((scope) => {
        const id = layerId(scope);
        const rows = kept.get(id);
        if (rows) found.set(id, rows);
        return !rows;
      });
      if (missing.length === 0) return found;
      const newsBefore = news;
      const loaded = await load(missing);
      // One change set may have changed both what was found and what was loaded.
      const agree = news === newsBefore || cache.holds(found);
      return agree ? new Map([...found, ...loaded]) : load(scopes);
    },
  };
  return cache;
}
