// The part of a revert that makes, removes and moves. It never takes a later group for an earlier
// one with the same id, and never undoes a later change that it was not asked to.

import type { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { PlannedEdit } from "../../groups/edit-tree.ts";
import { editFor } from "../../groups/edit-tree.ts";
import { timelineOf } from "../../groups/group-store.ts";
import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import type { Timeline } from "../../groups/timeline.ts";
import {
  createPause,
  filterInTurns,
  flatMapInTurns,
  forEachInTurns,
} from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { OwnerMove } from "../../shared/protocol/groups.ts";
import { MAX_LEVELS } from "../../shared/protocol/groups.ts";
import { layerOfRow } from "../../store/layers.ts";
import type { LoggedChange } from "../../store/rows/change-log.ts";
import type { Group } from "../../store/rows/group-rows.ts";
import { decodeGroup, isAboutGroups, parseStoredText } from "../../store/rows/group-rows.ts";
import type { Removal } from "../../store/rows/removal-rows.ts";
import { groupsToKeep, whyKept } from "../operations/groups-to-keep.ts";
import type { Project } from "../project.ts";
import type { LaterMoves } from "./moved-since.ts";
import { findLaterMoves, placeBefore } from "./moved-since.ts";

const PLACE_IS_GONE = "the group that it was in has been removed";

export interface GroupRevert {
  changes: RegistryGroupChanges;
  skipped: string[];
  /** For each group that comes back, its last removal. */
  restored: Removal[];
  /** What becomes of the group that had an id in a change set. */
  fateOf(id: string, changeSet: number): "stays" | "comes back" | "goes" | "is gone";
}

/** What the steps of a revert share. */
interface Reverting {
  timeline: Timeline;
  laterMoves: LaterMoves;
  /** The removed groups that come back, by id, each with its identity. */
  restored: Map<string, number | undefined>;
  groups: PlannedEdit[];
  owners: OwnerMove[];
  skipped: string[];
}

const nameOf = (row: LoggedChange) => layerOfRow(row).owner ?? layerOfRow(row).group ?? "";

function comesBack({ restored, timeline }: Reverting, id: string, changeSet: number): boolean {
  return restored.has(id) && restored.get(id) === timeline.identityAt(id, changeSet);
}

/** Whether the group that a change took something out of will be there. */
function hasPlace(reverting: Reverting, row: LoggedChange): boolean {
  const id = placeBefore(row);
  if (id === undefined) return true;
  return reverting.timeline.exists(id, row.changeSet) || comesBack(reverting, id, row.changeSet);
}

async function chooseRestored(
  reverting: Reverting,
  rows: readonly LoggedChange[],
  removals: readonly LoggedChange[],
): Promise<void> {
  const { timeline, restored } = reverting;
  const firstChanges = new Map<string | undefined, LoggedChange>();
  await forEachInTurns(rows, (row) => firstChanges.set(layerOfRow(row).group, row));
  await forEachInTurns(removals, (removal) => {
    const { group: id = "" } = layerOfRow(removal);
    const first = firstChanges.get(id);
    // A group that was made and then removed is not wanted back.
    if (!first?.oldValue || restored.has(id) || timeline.exists(id, first.changeSet)) return;
    if (timeline.tree.has(id)) throw settingsError("group_id_reused", { id });
    // It may have come back meanwhile, and been removed again from another place.
    if (timeline.groupAt(id, first.changeSet)?.parent === placeBefore(removal))
      restored.set(id, timeline.identityAt(id, first.changeSet));
  });
  // A group can't come back without the one that it was in, and nor can those inside it.
  for (let level = 0; level < MAX_LEVELS && restored.size > 0; level++)
    await forEachInTurns(rows, (row) => {
      if (!hasPlace(reverting, row)) restored.delete(layerOfRow(row).group ?? "");
    });
}

/** The groups that the changes made, unless they have been moved since. */
function madeGroups({ timeline, laterMoves, skipped }: Reverting, rows: readonly LoggedChange[]) {
  return flatMapInTurns(rows, (row) => {
    const { group } = layerOfRow(row);
    if (group === undefined || row.oldValue !== null) return [];
    if (!timeline.exists(group, row.changeSet)) return [];
    if (!laterMoves.hasMoved(row)) return [group];
    skipped.push(`${group}: it has been moved since`);
    return [];
  });
}

/** Whether to undo a change's move. If that is skipped, it says why. */
async function movesBack(reverting: Reverting, row: LoggedChange): Promise<boolean> {
  const { laterMoves, skipped } = reverting;
  if (laterMoves.isBack(row)) return false;
  const obstacle = hasPlace(reverting, row) ? await laterMoves.whyNotBack(row) : PLACE_IS_GONE;
  if (obstacle) skipped.push(`${nameOf(row)}: ${obstacle}`);
  return !obstacle;
}

/** Undoes only the fields that the change made. */
async function undoEdit(reverting: Reverting, row: LoggedChange, before: Group, present: Group) {
  const after = decodeGroup(parseStoredText(row.newValue));
  // A removal that has been reverted already.
  if (!after) return;
  const isMoved = before.parent !== after.parent && (await movesBack(reverting, row));
  const isRenamed = before.title !== after.title;
  if (!isMoved && !isRenamed) return;
  const whole = { ...(isMoved ? before : present), title: (isRenamed ? before : present).title };
  reverting.groups.push({ ...editFor(nameOf(row), whole), from: present.parent ?? null });
}

async function undoGroupChange(reverting: Reverting, row: LoggedChange): Promise<void> {
  const { timeline, restored, groups, skipped } = reverting;
  const id = nameOf(row);
  const before = decodeGroup(parseStoredText(row.oldValue));
  const present = timeline.exists(id, row.changeSet) ? timeline.tree.get(id) : undefined;
  if (!before) return;
  if (present) await undoEdit(reverting, row, before, present);
  else if (comesBack(reverting, id, row.changeSet))
    groups.push(editFor(id, { ...before, restores: restored.get(id) }));
  else if (!hasPlace(reverting, row)) skipped.push(`${id}: ${PLACE_IS_GONE}`);
  else skipped.push(`${id}: the group has been removed since`);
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
  const reverting: Reverting = {
    timeline,
    laterMoves: await findLaterMoves(project.db, registry.name, timeline, rows),
    restored: new Map(),
    groups: [],
    owners: [],
    skipped: [],
  };
  const { restored, groups, owners, skipped } = reverting;
  await chooseRestored(reverting, ofGroups, allRemovals.filter(isOwn));

  const made = await madeGroups(reverting, ofGroups);
  const kept = new Set(await groupsToKeep(project, access, registry, made));
  const removed = new Set(made.filter((id) => !kept.has(id)));
  for (const id of kept) skipped.push(whyKept(id));
  for (const id of removed) groups.push(editFor(id, undefined));

  const pause = createPause();
  for (const row of rows) {
    await pause();
    const { owner } = layerOfRow(row);
    if (owner === undefined) await undoGroupChange(reverting, row);
    else if (await movesBack(reverting, row))
      owners.push({ owner, group: placeBefore(row) ?? null });
  }

  return {
    changes: { registry, groups, owners },
    skipped,
    restored: await flatMapInTurns(restored, ([id, identity = 0]) => {
      const removal = timeline.endOf(id, identity);
      return removal ? [removal] : [];
    }),
    fateOf(id, changeSet) {
      if (comesBack(reverting, id, changeSet)) return "comes back";
      if (!timeline.exists(id, changeSet)) return "is gone";
      return removed.has(id) ? "goes" : "stays";
    },
  };
}
