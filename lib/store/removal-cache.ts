import type { ChangeFeed } from "./change-feed.ts";
import type { Removal } from "./rows/removal-rows.ts";
import { listRemovals } from "./rows/removal-rows.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { Database } from "./tables.ts";

/** A registry's removed groups by their ids, oldest first. */
export type RemovalsById = ReadonlyMap<string, readonly Removal[]>;

export type RemovalCache = (registry: string) => Promise<RemovalsById>;

interface Loaded {
  byId: RemovalsById;
  lastChangeSet: number;
}

const NOTHING: Loaded = { byId: new Map(), lastChangeSet: 0 };

async function loadNewer(db: Database, registry: string, known: Loaded): Promise<Loaded> {
  const newer = await listRemovals(db, { registry, after: known.lastChangeSet });
  if (newer.length === 0) return known;
  const byId = new Map(known.byId);
  let { lastChangeSet } = known;
  for (const removal of newer) {
    byId.set(removal.id, [...(byId.get(removal.id) ?? []), removal]);
    lastChangeSet = Math.max(lastChangeSet, removal.changeSet);
  }
  return { byId, lastChangeSet };
}

/** Caches each registry's removals. They are no older than the feed's last poll. */
export function createRemovalCache(db: Database, feed: ChangeFeed): RemovalCache {
  const cache = new Map<string, { loading: Promise<Loaded>; state: StateRow }>();
  feed.follow(cache, (changes) => {
    if (!changes) cache.clear();
  });
  return async (registry) => {
    const { state } = feed;
    let cached = cache.get(registry);
    if (cached?.state.prunedChangeSet !== state.prunedChangeSet) cached = undefined;
    if (cached?.state.groupsVersion !== state.groupsVersion) {
      const known = cached?.loading ?? Promise.resolve(NOTHING);
      cached = { loading: known.then((old) => loadNewer(db, registry, old)), state };
      cache.set(registry, cached);
      cached.loading.catch(() => cache.delete(registry));
    }
    return (await cached.loading).byId;
  };
}
