// The part of a revert that makes, removes and moves. It never takes a later group for an earlier
// one with the same id.

import type { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { editFor } from "../../groups/edit-tree.ts";
import { timelineOf } from "../../groups/group-store.ts";
import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import type { Timeline } from "../../groups/timeline.ts";
import { filterInTurns, flatMapInTurns, forEachInTurns } from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { OwnerMove } from "../../shared/protocol/groups.ts";
import { MAX_LEVELS } from "../../shared/protocol/groups.ts";
import { layerOfRow } from "../../store/layers.ts";
import type { LoggedChange } from "../../store/rows/change-log.ts";
import {
  decodeGroup,
  groupAround,
  isAboutGroups,
  parseStoredText,
} from "../../store/rows/group-rows.ts";
import type { Removal } from "../../store/rows/removal-rows.ts";
import { groupsToKeep, whyKept } from "../operations/groups-to-keep.ts";
import type { Project } from "../project.ts";

export interface GroupRevert {
  changes: RegistryGroupChanges;
  skipped: string[];
  /** For each group that comes back, its last removal. */
  restored: Removal[];
  /** What becomes of the group that had an id in a change set. */
  fateOf(id: string, changeSet: number): "stays" | "comes back" | "goes" | "is gone";
}

/** The removed groups that come back, by id, each with its identity. */
async function groupsToRestore(
  timeline: Timeline,
  rows: readonly LoggedChange[],
  removals: readonly LoggedChange[],
): Promise<Map<string, number | undefined>> {
  const firstChanges = new Map<string | undefined, LoggedChange>();
  await forEachInTurns(rows, (row) => firstChanges.set(layerOfRow(row).group, row));
  const restored = new Map<string, number | undefined>();
  await forEachInTurns(removals, (removal) => {
    const { group: id = "" } = layerOfRow(removal);
    const first = firstChanges.get(id);
    // A group that was made and then removed is not wanted back.
    if (!first?.oldValue || restored.has(id) || timeline.exists(id, first.changeSet)) return;
    if (timeline.tree.has(id)) throw settingsError("group_id_reused", { id });
    restored.set(id, timeline.identityAt(id, first.changeSet));
  });
  return restored;
}

/** `all` and `allRemovals` may have rows of other registries, and about values. */
export async function revertGroups(
  project: Project,
  access: Access,
  registry: CompiledRegistry,
  all: readonly LoggedChange[],
  allRemovals: readonly LoggedChange[],
): Promise<GroupRevert> {
  const isOwn = (row: LoggedChange) => row.registry === registry.name && isAboutGroups(row);
  const rows = await filterInTurns(all, isOwn);
  const ofGroups = await filterInTurns(rows, (row) => layerOfRow(row).group !== undefined);
  const timeline = await timelineOf(project, registry.name);
  const restored = await groupsToRestore(timeline, ofGroups, allRemovals.filter(isOwn));

  const comesBack = (id: string, changeSet: number) =>
    restored.has(id) && restored.get(id) === timeline.identityAt(id, changeSet);
  const willExist = (id: string | undefined, changeSet: number) =>
    id === undefined || timeline.exists(id, changeSet) || comesBack(id, changeSet);
  const hasPlace = (row: LoggedChange) =>
    willExist(groupAround(parseStoredText(row.oldValue)), row.changeSet);
  // A group can't come back without the one that it was in, and nor can those inside it.
  for (let level = 0; level < MAX_LEVELS && restored.size > 0; level++)
    await forEachInTurns(ofGroups, (row) => {
      if (!hasPlace(row)) restored.delete(layerOfRow(row).group ?? "");
    });

  const made = await flatMapInTurns(ofGroups, (row) => {
    const { group } = layerOfRow(row);
    const isMade = group !== undefined && row.oldValue === null;
    return isMade && timeline.exists(group, row.changeSet) ? [group] : [];
  });
  const kept = new Set(await groupsToKeep(project, access, registry, made));
  const removed = new Set(made.filter((id) => !kept.has(id)));

  const groups = [...removed].map((id) => editFor(id, undefined));
  const owners: OwnerMove[] = [];
  const skipped = [...kept].map(whyKept);
  await forEachInTurns(rows, (row) => {
    const { owner, group: id = "" } = layerOfRow(row);
    const old = parseStoredText(row.oldValue);
    const group = decodeGroup(old);
    if (owner === undefined && !group) return;
    if (!hasPlace(row)) skipped.push(`${owner ?? id}: the group that it was in has been removed`);
    else if (owner !== undefined) owners.push({ owner, group: groupAround(old) ?? null });
    else if (!willExist(id, row.changeSet)) skipped.push(`${id}: the group has been removed`);
    else groups.push(editFor(id, group && { ...group, restores: restored.get(id) }));
  });

  return {
    changes: { registry, groups, owners },
    skipped,
    restored: await flatMapInTurns(restored, ([id, identity = 0]) => {
      const removal = timeline.endOf(id, identity);
      return removal ? [removal] : [];
    }),
    fateOf(id, changeSet) {
      if (comesBack(id, changeSet)) return "comes back";
      if (!timeline.exists(id, changeSet)) return "is gone";
      return removed.has(id) ? "goes" : "stays";
    },
  };
}
