import type { ChangeFeed } from "./change-feed.ts";
import { parseLayerName } from "./rows/layer-names.ts";

interface GroupLoader<Loaded> {
  load(registry: string): Promise<Loaded>;
  /** Brings what is known up to date for these groups. */
  reload(registry: string, ids: readonly string[], known: Loaded): Promise<Loaded>;
}

/** Caches something about each registry's groups, and reloads only those that the log names. */
export function createGroupCache<Loaded>(
  feed: ChangeFeed,
  { load, reload }: GroupLoader<Loaded>,
): (registry: string) => Promise<Loaded> {
  const cache = new Map<string, { loading: Promise<Loaded>; changed: Set<string> }>();
  feed.follow(cache, (changes) => {
    if (!changes) cache.clear();
    for (const { registry, owner, action } of changes ?? [])
      if (action === "group") cache.get(registry)?.changed.add(parseLayerName(owner).group ?? "");
  });

  return (registry) => {
    const known = cache.get(registry);
    if (known?.changed.size === 0) return known.loading;
    const loading = known
      ? known.loading.then((old) => reload(registry, [...known.changed], old))
      : load(registry);
    cache.set(registry, { loading, changed: new Set() });
    loading.catch(() => cache.delete(registry));
    return loading;
  };
}
