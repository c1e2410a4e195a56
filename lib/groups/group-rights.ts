// Which rights a change to groups takes. Whether the caller has them is for `access` to say.

import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { PlacedLayer } from "../shared/protocol/layers.ts";
import type { GroupTree } from "../store/group-tree.ts";
import type { PlannedEdit } from "./edit-tree.ts";
import { pathTo } from "./group-tree.ts";
import type { Timeline } from "./timeline.ts";

/** What planning asks of the caller's access. */
export interface GroupAccess {
  may(right: "change", layer: PlacedLayer): boolean;
  refusal(action: "change_groups"): Error;
  /** Returns a function that says whether an entry is one that the caller may not change anywhere. */
  keysOnlyForCode(registry: CompiledRegistry): Promise<(key: string) => boolean>;
}

export function createGroupRights(
  access: GroupAccess,
  registry: string,
  old: GroupTree,
  next: GroupTree,
) {
  function mayChange(group: string | undefined): boolean {
    const groups = pathTo(group !== undefined && old.has(group) ? old : next, group);
    return access.may("change", { registry, group, groups });
  }

  /** Whoever moves something needs the right to the group that it leaves, and to the one that it joins. */
  function requireMove(from: string | undefined, to: string | undefined): void {
    if (!mayChange(from) || !mayChange(to)) throw access.refusal("change_groups");
  }

  function requireEdit({ id, remove }: PlannedEdit): void {
    const before = old.get(id);
    const parent = next.get(id)?.parent;
    if (remove) requireMove(before?.parent, before?.parent);
    else if (!before) requireMove(parent, parent);
    else if (!mayChange(id) && mayChange(parent)) throw settingsError("group_id_taken", { id });
    else if (before.parent === parent) requireMove(id, id);
    else requireMove(before.parent, parent);
  }

  /** The application may still name a removed group, so its id stays with whoever had the group. */
  function requireUsedId(id: string, timeline: Timeline): void {
    const removal = timeline.lastRemovalOf(id);
    const groups = removal ? timeline.pathAt(id, removal.changeSet) : [];
    if (!access.may("change", { registry, groups })) throw settingsError("group_id_taken", { id });
  }

  return { requireMove, requireEdit, requireUsedId };
}

export type GroupRights = ReturnType<typeof createGroupRights>;
