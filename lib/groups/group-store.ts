import type { LayerAddress } from "../shared/protocol/values.ts";
import type { GroupTree } from "../store/group-tree.ts";
import type { GroupTrees } from "../store/group-trees.ts";
import type { RemovalCache, Removals } from "../store/removal-cache.ts";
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

const timelines = new WeakMap<GroupTree, { removals: Removals; timeline: Timeline }>();

/** It is the same object for as long as the groups don't change. */
export async function timelineOf(store: GroupStore, registry: string): Promise<Timeline> {
  const tree = await store.groupsOf(registry);
  const removals = await store.removalsOf(registry);
  const known = timelines.get(tree);
  if (known?.removals === removals) return known.timeline;
  const timeline = new Timeline(tree, removals);
  timelines.set(tree, { removals, timeline });
  return timeline;
}
