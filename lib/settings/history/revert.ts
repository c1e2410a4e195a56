import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import {
  isGroupAction,
  isLockAction,
  isValueAction,
  type RevertTarget,
} from "../../shared/protocol/changes.ts";
import { forbidden } from "../../shared/protocol/forbidden.ts";
import { maySome } from "../../shared/protocol/grants.ts";
import type { GroupEdit, OwnerMove } from "../../shared/protocol/groups.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import type { Change } from "../../shared/protocol/values.ts";
import type { GroupTree } from "../../store/group-trees.ts";
import {
  type LogFilter,
  type LoggedChange,
  SECRET_MARK,
  scanLog,
} from "../../store/rows/change-log.ts";
import { holderOf, layerName } from "../../store/rows/layer-names.ts";
import { readState } from "../../store/rows/state-row.ts";
import { isoTime } from "../../store/time.ts";
import type { RegistryGroupChanges } from "../groups/plan-groups.ts";
import { type OperationRequest, runWithPreview } from "../operations/preview.ts";
import type { Project } from "../project.ts";
import { migrateChange } from "../upgrade/migrate-values.ts";
import { toParts } from "../write/change-set.ts";
import { parsePosition, visibleTo } from "./read-history.ts";

/** Puts back what the layers held before the target's changes, as a new change set. */
export async function revert(
  project: Project,
  caller: Caller,
  request: OperationRequest,
  target: RevertTarget,
) {
  const definitions = project.definitions();
  const { filter, reason } = await resolveTarget(project, target);

  // For each value and each lock, the earliest change has the old value to restore.
  const earliest = new Map<string, LoggedChange>();
  for await (const row of scanLog(project.db, await visibleTo(project, caller, filter))) {
    const id = JSON.stringify([row.registry, row.owner, row.key, isLockAction(row.action)]);
    if (!earliest.has(id)) earliest.set(id, row);
  }
  if (earliest.size === 0 && !("at" in target)) throw settingsError("no_such_change");

  const skipped = new Set<string>();
  const groupChanges = inverseGroupChanges(project, [...earliest.values()]);
  const trees = new Map<string, GroupTree>();
  for (const { registry, owner } of earliest.values())
    if (holderOf(owner).group !== undefined) trees.set(registry, await project.groupsOf(registry));
  const edits = new Map(
    groupChanges.flatMap(({ registry, groups = [] }) =>
      groups.map((edit) => [`${registry.name}/${edit.id}`, edit]),
    ),
  );
  const changes = [...earliest.values()].flatMap((row) => {
    const { owner, group } = holderOf(row.owner);
    // The write path checks grants, which depend on the groups.
    if (!caller.grants && !maySome(caller, "change", { registry: row.registry, owner }))
      throw forbidden(caller, "revert");
    const registry = definitions.registries.get(row.registry);
    const entry = registry?.entries.get(row.key);
    const skip = (why: string) => {
      if (row.action !== "erase" || !("at" in target))
        skipped.add(`${row.key || row.registry}: ${why}`);
      return [];
    };
    if (registry?.owner !== undefined && isGroupAction(row.action)) return [];
    if (isGroupAction(row.action)) return skip("it no longer has groups");
    if (!isValueAction(row.action)) return skip("only values and locks can be reverted");
    if (!registry || !entry) return skip("it is no longer declared");
    const edit = edits.get(`${row.registry}/${group}`);
    // Removing a group resets its values.
    if (group !== undefined && edit?.remove) return [];
    if (group !== undefined && !edit && !trees.get(row.registry)?.has(group))
      return skip("its group has been removed");
    if (!entry.editable) return skip("only code can change it");
    // Don't revert a secret even to unset: that would delete the secret, and could not be undone.
    const isSecret =
      [row.oldValue, row.newValue].includes(SECRET_MARK) ||
      (entry.secret && !isLockAction(row.action));
    if (isSecret) return skip("a secret's earlier values are not kept");
    return [{ registry, owner, group, entry, change: inverseOf(row) }];
  });
  for (const each of changes)
    each.change = await migrateChange(each.entry, each.owner, each.change);
  // An operator may restore an owner's override while the entry is locked. A member may not.
  const ignoreLocks = hasRole(caller, "operator");
  return runWithPreview(
    project,
    request,
    { parts: await toParts(changes), groupChanges, reason, ignoreLocks, issues: [] },
    skipped,
  );
}

function inverseGroupChanges(
  { definitions }: Project,
  rows: LoggedChange[],
): RegistryGroupChanges[] {
  return [...definitions().registries.values()].flatMap((registry) => {
    const [groups, owners]: [GroupEdit[], OwnerMove[]] = [[], []];
    for (const row of rows) {
      if (
        row.registry !== registry.name ||
        registry.owner === undefined ||
        !isGroupAction(row.action)
      )
        continue;
      const { owner = "", group: id } = holderOf(row.owner);
      const old = JSON.parse(row.oldValue ?? "null");
      if (id === undefined) owners.push({ owner, group: old });
      else groups.push(old ? { id, parent: null, ...old } : { id, remove: true });
    }
    return groups.length + owners.length > 0 ? { registry, groups, owners } : [];
  });
}

function inverseOf({ key, action, oldValue }: LoggedChange): Change {
  const old = oldValue === null ? undefined : JSON.parse(oldValue);
  if (isLockAction(action)) return { key, locked: old !== undefined, reason: old };
  return old === undefined ? { key, reset: true } : { key, value: old };
}

async function resolveTarget(
  project: Project,
  target: RevertTarget,
): Promise<{ filter: LogFilter; reason: string }> {
  if ("changeSet" in target)
    return { filter: target, reason: `Revert change set ${target.changeSet}` };
  if ("change" in target) {
    const [changeSet, position] = parsePosition(target.change);
    const filter: LogFilter = {
      after: [changeSet, position - 1],
      before: [changeSet, position + 1],
    };
    return { filter, reason: `Revert a change of change set ${changeSet}` };
  }
  const { name: registry } = findRegistry(project.definitions(), target.registry);
  const at = isoTime(target.at);
  const { prunedAt } = await readState(project.db);
  if (prunedAt && at < isoTime(prunedAt)) {
    throw settingsError("history_pruned", { oldest: isoTime(prunedAt) });
  }
  const from = isoTime(new Date(Date.parse(at) + 1));
  return {
    filter: { registry, owners: [layerName({ group: target.group })], from },
    reason: `Restore to ${at}`,
  };
}
