import { inBatches } from "../shared/async/batch.ts";
import type { ChangeFeed } from "./change-feed.ts";
import type { Group } from "./rows/group-rows.ts";
import { decodeGroup, GROUP_KEY, parseStoredText } from "./rows/group-rows.ts";
import { GROUP_NAMES, parseLayerName } from "./rows/layer-names.ts";
import type { Database } from "./tables.ts";

/** A registry's groups, by their ids. */
export type GroupTree = ReadonlyMap<string, Group>;

export type GroupTrees = (registry: string) => Promise<GroupTree>;

/** With `changed`, it reads only those layers again, and takes the other groups from `known`. */
export async function loadGroupTree(
  db: Database,
  registry: string,
  known?: GroupTree,
  changed?: string[],
): Promise<GroupTree> {
  const query = db
    .selectFrom("dialboard_values")
    .select(["owner", "value"])
    .where("key", "=", GROUP_KEY)
    .where("registry", "=", registry);
  const queries = changed
    ? inBatches(changed).map((names) => query.where("owner", "in", names))
    : [query.where("owner", ">", GROUP_NAMES.from).where("owner", "<", GROUP_NAMES.to)];
  const tree = new Map(known);
  for (const each of queries) {
    for (const { owner, value } of await each.execute()) {
      const { group: id = "" } = parseLayerName(owner);
      const group = decodeGroup(parseStoredText(value));
      if (group) tree.set(id, group);
      else tree.delete(id);
    }
  }
  return tree;
}

/** Caches each registry's groups. A tree is no older than the feed's last poll. Reads of values don't need it. */
export function createGroupTrees(db: Database, feed: ChangeFeed): GroupTrees {
  const cache = new Map<string, { tree: Promise<GroupTree>; changed: Set<string> }>();
  feed.follow(cache, (changes) => {
    if (!changes) cache.clear();
    for (const { registry, owner, action } of changes ?? [])
      if (action === "group") cache.get(registry)?.changed.add(owner);
  });
  return (registry) => {
    const known = cache.get(registry);
    if (known?.changed.size === 0) return known.tree;
    const tree = known
      ? known.tree.then((old) => loadGroupTree(db, registry, old, [...known.changed]))
      : loadGroupTree(db, registry);
    cache.set(registry, { tree, changed: new Set() });
    tree.catch(() => cache.delete(registry));
    return tree;
  };
}
