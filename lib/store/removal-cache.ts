import { inBatches } from "../shared/async/batch.ts";
import { forEachInTurns } from "../shared/async/turns.ts";
import { PersistentMap, withNested } from "../shared/collections/persistent-map.ts";
import type { ChangeFeed } from "./change-feed.ts";
import { createGroupCache } from "./group-cache.ts";
import type { Removal } from "./rows/removal-rows.ts";
import { listRemovals } from "./rows/removal-rows.ts";
import type { Database } from "./tables.ts";

/** A registry's removed groups. */
export interface Removals {
  /** Oldest first. */
  byId: PersistentMap<readonly Removal[]>;
  /** For each id, the ids of the groups that were directly in such a group when they were removed. */
  byParent: PersistentMap<PersistentMap<true>>;
}

export type RemovalCache = (registry: string) => Promise<Removals>;

const NONE: Removals = { byId: new PersistentMap(), byParent: new PersistentMap() };
const REMOVALS_IN_STEP = 500;

async function withRemovals(known: Removals, removals: readonly Removal[]): Promise<Removals> {
  if (removals.length === 0) return known;
  let { byId, byParent } = known;
  await forEachInTurns(inBatches(removals, REMOVALS_IN_STEP), (batch) => {
    const lists = new Map<string, readonly Removal[]>();
    for (const removal of batch) {
      const earlier = lists.get(removal.id) ?? byId.get(removal.id) ?? [];
      const isNew = removal.changeSet > (earlier.at(-1)?.changeSet ?? 0);
      if (isNew) lists.set(removal.id, [...earlier, removal]);
    }
    byId = byId.with(lists);
    byParent = withNested(
      byParent,
      batch.map(({ id, group }) => [group.parent ?? "", [id, true]]),
    );
  });
  return { byId, byParent };
}

/** Caches each registry's removals. They are no older than the feed's last poll. */
export function createRemovalCache(db: Database, feed: ChangeFeed): RemovalCache {
  const createCache = () => ({
    prunedChangeSet: feed.state.prunedChangeSet,
    removalsOf: createGroupCache<Removals>(feed, {
      load: async (registry) => withRemovals(NONE, await listRemovals(db, { registry })),
      reload: async (registry, ids, known) =>
        withRemovals(known, await listRemovals(db, { registry, ids })),
    }),
  });
  let cache = createCache();
  return (registry) => {
    if (cache.prunedChangeSet !== feed.state.prunedChangeSet) cache = createCache();
    return cache.removalsOf(registry);
  };
}
