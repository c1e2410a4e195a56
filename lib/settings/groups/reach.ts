// What a caller's grants cover, with the groups as they are now.

import { pathTo, subtreeOf } from "../../groups/group-tree.ts";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { grantsOf, type PlacedLayer } from "../../shared/protocol/grants.ts";
import type { Grant } from "../../shared/protocol/roles.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { isShared, type LayerAddress, PREFERENCES } from "../../shared/protocol/values.ts";
import { layerName, SHARED } from "../../store/rows/layer-names.ts";
import type { LayerScope } from "../../store/rows/layer-scopes.ts";
import { findGroupsOf, type OwnerSet } from "../../store/rows/owner-rows.ts";
import type { Project } from "../project.ts";

type GroupStore = Pick<Project, "db" | "groupsOf">;

/** The groups around a layer, from the outermost in. For a group's layer, the last is that group. */
export async function groupsAround(
  { db, groupsOf }: GroupStore,
  { registry, owner, group }: LayerAddress,
): Promise<string[]> {
  const tree = await groupsOf(registry);
  if (tree.size === 0) return [];
  return pathTo(
    tree,
    owner === undefined ? group : (await findGroupsOf(db, registry, [owner])).get(owner),
  );
}

/** The layer with its groups, if the caller has a grant that depends on them. */
export function placeFor(
  store: GroupStore,
  { grants }: Caller,
  layer: LayerAddress,
): MaybeAsync<PlacedLayer> {
  if (isShared(layer) || !grants?.some(({ group }) => group !== undefined)) return layer;
  return groupsAround(store, layer).then((groups) => ({ ...layer, groups }));
}

async function scopeOf(
  store: GroupStore,
  grant: Grant,
  withInherited: boolean,
  isGiven: boolean,
): Promise<LayerScope> {
  const { registry, section, owner, group } = grant;
  const scope = {
    registry,
    section,
    hasStructure: withInherited || (isGiven && section === undefined),
  };
  if (isShared(grant)) return scope;
  const around = withInherited
    ? [SHARED, ...(await groupsAround(store, grant)).map((id) => layerName({ group: id }))]
    : [];
  if (group === undefined) return { ...scope, layers: [layerName({ owner }), ...around] };
  const inside = subtreeOf(await store.groupsOf(registry), group);
  return {
    ...scope,
    layers: [...inside.map((id) => layerName({ group: id })), ...around],
    membersOf: inside,
  };
}

/**
 * The rows that the caller may read, or undefined if their role covers all. `withInherited` adds
 * the layers that those inherit from.
 */
export async function scopesOf(
  store: GroupStore,
  caller: Caller,
  withInherited = false,
): Promise<LayerScope[] | undefined> {
  if (hasRole(caller, "viewer")) return undefined;
  const registries = new Set([
    PREFERENCES,
    ...(caller.grants ?? []).map(({ registry }) => registry),
  ]);
  const grants = [...registries].flatMap((registry) => grantsOf(caller, registry));
  return Promise.all(
    grants.map((grant) =>
      scopeOf(store, grant, withInherited, caller.grants?.includes(grant) ?? false),
    ),
  );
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
    : grants.flatMap(({ group }) => (group === undefined ? [] : subtreeOf(tree, group)));
  const owners = grants.flatMap(({ owner }) => owner ?? []);
  if (!limit) return { owners, groups: [...new Set(groups)] };
  const groupOf = await findGroupsOf(store.db, registry, owners);
  return {
    owners: owners.filter((owner) => limit.has(groupOf.get(owner) ?? "")),
    groups: [...new Set(groups)].filter((id) => limit.has(id)),
  };
}
