// Turns grants into conditions for queries, with the groups as they are now.
import type { GroupStore } from "../groups/group-store.ts";
import { groupsAround, timelineOf } from "../groups/group-store.ts";
import { subtreeOf } from "../groups/group-tree.ts";
import type { Grant } from "../shared/protocol/roles.ts";
import { isShared } from "../shared/protocol/values.ts";
import type { LayerScope } from "../store/rows/layer-scopes.ts";
import type { OwnerSet } from "../store/rows/owner-rows.ts";
import { findGroupsOf } from "../store/rows/owner-rows.ts";

/** The rows of a grant's own layers. Those of a removed group belong to the group that it was last in. */
export async function scopeOfGrant(
  store: GroupStore,
  { registry, section, owner, group }: Grant,
  hasStructure: boolean,
): Promise<LayerScope> {
  const scope = { registry, section, hasStructure };
  if (owner !== undefined) return { ...scope, layers: [{ owner }] };
  if (group === undefined) return scope;
  const timeline = await timelineOf(store, registry);
  const inside = [...subtreeOf(timeline.tree, group)];
  return {
    ...scope,
    layers: inside.filter((id) => !timeline.hasRemovals(id)).map((id) => ({ group: id })),
    periods: timeline.periodsInside(group),
    membersOf: inside,
  };
}

/** The rows of the layers that a grant's layers inherit from. */
export async function inheritedScope(store: GroupStore, grant: Grant): Promise<LayerScope> {
  const { registry, section } = grant;
  const scope = { registry, section, hasStructure: true, layers: [{}] };
  const around = await groupsAround(store, grant);
  if (around.length === 0) return scope;
  const timeline = await timelineOf(store, registry);
  return { ...scope, periods: around.flatMap((id) => timeline.ownPeriodsOf(id)) };
}

/** The owners that some grants cover. With `inside`, only those within that group. */
export async function ownersUnder(
  store: GroupStore,
  registry: string,
  grants: readonly Grant[],
  inside?: string,
): Promise<OwnerSet | "all"> {
  const coversAll = grants.some(isShared);
  if (coversAll && inside === undefined) return "all";
  const tree = await store.groupsOf(registry);
  const limit = inside === undefined ? undefined : new Set(subtreeOf(tree, inside));
  const groups = coversAll
    ? [...(limit ?? [])]
    : grants.flatMap(({ group }) => (group === undefined ? [] : [...subtreeOf(tree, group)]));
  const owners = grants.flatMap(({ owner }) => owner ?? []);
  if (!limit) return { owners, groups: [...new Set(groups)] };
  const groupOf = await findGroupsOf(store.db, registry, owners);
  return {
    owners: owners.filter((owner) => limit.has(groupOf.get(owner) ?? "")),
    groups: [...new Set(groups)].filter((id) => limit.has(id)),
  };
}
