import type { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { PlannedEdit } from "../../groups/edit-tree.ts";
import { timelineOf } from "../../groups/group-store.ts";
import { pathTo } from "../../groups/group-tree.ts";
import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import type { Timeline } from "../../groups/timeline.ts";
import { byCodeUnits, filterInTurns, mapInTurns, sortInTurns } from "../../shared/async/turns.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId } from "../../shared/input/storable-text.ts";
import type { JsonObject } from "../../shared/json/json.ts";
import type { GroupEdit, OwnerMove } from "../../shared/protocol/groups.ts";
import { findGroupsOf, scanMemberships } from "../../store/rows/owner-rows.ts";
import { groupsToKeep, whyKept } from "../operations/groups-to-keep.ts";
import type { Project } from "../project.ts";

const groupOrNone = groupId.nullable();

/** A registry's `groups` and `members` in a file. */
export interface GroupsInFile {
  groups: ReadonlyMap<string, Omit<GroupEdit, "id" | "remove">> | undefined;
  members: JsonObject | undefined;
}

/** The groups that a file leaves out. Those that must be kept also keep the groups around them. */
async function groupsLeftOut(
  project: Project,
  access: Access,
  registry: CompiledRegistry,
  inFile: ReadonlyMap<string, unknown>,
) {
  const tree = await project.groupsOf(registry.name);
  const missing = await filterInTurns(tree.keys(), (id) => !inFile.has(id));
  const leftOut = await sortInTurns(missing, byCodeUnits);
  const kept = await groupsToKeep(project, access, registry, leftOut);
  const needed = new Set(kept.flatMap((id) => pathTo(tree, id)));
  return { removed: leftOut.filter((id) => !needed.has(id)), skipped: kept.map(whyKept) };
}

const isReused = (timeline: Timeline, id: string) =>
  timeline.tree.has(id) && timeline.ownPeriodsOf(id).length < timeline.periodsOf(id).length;

/** Whether the file may mean an earlier group with this id, since it does not say where the present one is. */
function mayMeanEarlierGroup(timeline: Timeline, { id, parent, from }: GroupEdit): boolean {
  const present = timeline.tree.get(id);
  if (!present || from !== undefined || present.parent === (parent ?? undefined)) return false;
  return isReused(timeline, id);
}

/** The reused ids that `members` would move an owner to, and that `groups` says nothing about. */
async function unclearMemberships(
  { db }: Project,
  registry: string,
  timeline: Timeline,
  inFile: GroupsInFile["groups"],
  moves: readonly OwnerMove[],
): Promise<string[]> {
  const doubtful = await filterInTurns(
    moves,
    ({ group }) => group !== null && !inFile?.has(group) && isReused(timeline, group),
  );
  const owners = doubtful.map(({ owner }) => owner);
  const present = await findGroupsOf(db, registry, owners);
  const changing = doubtful.filter(({ owner, group }) => present.get(owner) !== group);
  return [...new Set(changing.flatMap(({ group }) => group ?? []))];
}

/** A file does not say who made a group. One that comes back to where it was is that customer's again. */
function withEarlierMaker(timeline: Timeline, edit: GroupEdit): PlannedEdit {
  const { id, title = id, parent, from } = edit;
  const earlier = timeline.tree.has(id) ? undefined : timeline.lastRemovalOf(id)?.group;
  if (!earlier || earlier.parent !== (parent ?? undefined) || from !== undefined) return edit;
  return { id, whole: { ...earlier, title, restores: undefined } };
}

/** What a file's `groups` and `members` change. With `replace`, what they leave out is removed. */
export async function groupChangesIn(
  project: Project,
  access: Access,
  registry: CompiledRegistry,
  { groups: inFile, members }: GroupsInFile,
  replace: boolean,
): Promise<{ changes: RegistryGroupChanges; skipped: string[] }> {
  const edits = await mapInTurns(
    inFile ?? [],
    ([id, { title, parent, from }]): GroupEdit => ({
      id,
      title,
      parent: replace ? (parent ?? null) : parent,
      from,
    }),
  );
  const timeline = await timelineOf(project, registry.name);
  const owners = await mapInTurns(
    Object.keys(members ?? {}),
    (owner): OwnerMove => ({
      owner,
      group: parseInput(groupOrNone, members?.[owner], { name: owner }),
    }),
  );
  const unclearEdits = await filterInTurns(edits, (edit) => mayMeanEarlierGroup(timeline, edit));
  const unclear = [
    ...unclearEdits.map(({ id }) => id),
    ...(await unclearMemberships(project, registry.name, timeline, inFile, owners)),
  ].map((group) => {
    const message = issueMessage("group_id_reused", {
      parent: timeline.tree.get(group)?.parent ?? null,
    });
    return { registry: registry.name, group, ...issueAt("parent", message) };
  });
  if (unclear.length > 0) throw refusal("invalid", unclear);
  const groups = await mapInTurns(edits, (edit) => withEarlierMaker(timeline, edit));
  const leftOut =
    replace && inFile ? await groupsLeftOut(project, access, registry, inFile) : undefined;
  for (const id of leftOut?.removed ?? []) groups.push({ id, remove: true });
  if (replace && members)
    for await (const [owner] of scanMemberships(project.db, registry.name))
      if (!Object.hasOwn(members, owner)) owners.push({ owner, group: null });
  return { changes: { registry, groups, owners }, skipped: leftOut?.skipped ?? [] };
}
