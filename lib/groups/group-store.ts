import type { LayerAddress } from "../shared/protocol/values.ts";
import type { GroupTrees } from "../store/group-trees.ts";
import type { RemovalCache } from "../store/removal-cache.ts";
import { findGroupsOf } from "../store/rows/owner-rows.ts";
import type { Database } from "../store/tables.ts";
import { pathTo } from "./group-tree.ts";
import { Timeline } from "./timeline.ts";

/** Where a project's groups are read from. */
export interface GroupStore {
  db: Database;
  groupsOf: GroupTrees;
  removalsOf: RemovalCache;
}

/** The groups around a layer, from the outermost in. For a group's layer, the last is that group. */
export async function groupsAround(
  { db, groupsOf }: GroupStore,
  { registry, owner, group }: LayerAddress,
): Promise<string[]> {
  const tree = await groupsOf(registry);
  if (tree.size === 0) return [];
  if (owner === undefined) return pathTo(tree, group);
  return pathTo(tree, (await findGroupsOf(db, registry, [owner])).get(owner));
}

export async function timelineOf(store: GroupStore, registry: string): Promise<Timeline> {
  return new Timeline(await store.groupsOf(registry), await store.removalsOf(registry));
}
