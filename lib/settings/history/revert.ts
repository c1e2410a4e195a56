import type { HiddenKeys } from "../../access/hidden-keys.ts";
import { isHidden } from "../../access/hidden-keys.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import {
  isGroupAction,
  isLockAction,
  isValueAction,
  type RevertTarget,
} from "../../shared/protocol/changes.ts";
import type { Change } from "../../shared/protocol/values.ts";
import { layerOfRow } from "../../store/layers.ts";
import { type LoggedChange, SECRET_MARK } from "../../store/rows/change-log.ts";
import { shownKey } from "../../store/rows/group-rows.ts";
import { type OperationRequest, runWithPreview } from "../operations/preview.ts";
import type { Project } from "../project.ts";
import { migrateChange } from "../upgrade/migrate-values.ts";
import { toParts } from "../write/change-set.ts";
import { valueIssues } from "../write/validate.ts";
import type { GroupRevert } from "./revert-groups.ts";
import { revertGroups } from "./revert-groups.ts";
import { findReverted } from "./revert-target.ts";

/** What to do about one row: a change that undoes it, a reason to skip it, or nothing. */
type Outcome = { part: LayerTarget & { change: Change } } | { skipped: string } | undefined;

interface Reverting {
  project: Project;
  hidden: HiddenKeys;
  /** By registry. */
  groupReverts: ReadonlyMap<string, GroupRevert>;
}

/** Puts back what the layers held before the target's changes, as a new change set. */
export async function revert(project: Project, request: OperationRequest, target: RevertTarget) {
  const { access } = request;
  const hidden = await access.hiddenKeys();
  const { rows, removals, reason } = await findReverted(project, access, target);
  // A viewer may read all and change nothing. The write path checks each change.
  const mayChange = (row: LoggedChange) => access.maySome("change", layerOfRow(row));
  if (!access.caller.grants && !rows.every((row) => isHidden(hidden, row) || mayChange(row)))
    throw access.refusal("revert");

  const groupReverts = new Map<string, GroupRevert>();
  for (const name of new Set(rows.map(({ registry }) => registry))) {
    const registry = project.definitions().registries.get(name);
    if (registry?.owner !== undefined)
      groupReverts.set(name, await revertGroups(project, access, registry, rows, removals));
  }
  const skipped = new Set([...groupReverts.values()].flatMap((each) => each.skipped));
  const changes: (LayerTarget & { change: Change })[] = [];
  for (const row of rows) {
    if (row.action === "erase" && "at" in target) continue;
    const outcome = await undo({ project, hidden, groupReverts }, row);
    if (outcome && "part" in outcome) changes.push(outcome.part);
    else if (outcome && !isHidden(hidden, row))
      skipped.add(`${shownKey(row.key) || row.registry}: ${outcome.skipped}`);
  }

  const groupChanges = [...groupReverts.values()]
    .map((each) => each.changes)
    .filter(({ groups = [], owners = [] }) => groups.length + owners.length > 0);
  // An operator may restore an owner's override while the entry is locked. A member may not.
  const ignoreLocks = access.hasRole("operator");
  const work = { parts: await toParts(changes), groupChanges, reason, ignoreLocks, issues: [] };
  return runWithPreview(project, request, work, skipped);
}

async function undo(
  { project, hidden, groupReverts }: Reverting,
  row: LoggedChange,
): Promise<Outcome> {
  const { action, key, changeSet } = row;
  const { owner, group } = layerOfRow(row);
  const groupRevert = groupReverts.get(row.registry);
  if (isGroupAction(action))
    return groupRevert ? undefined : { skipped: "it no longer has groups" };
  if (!isValueAction(action)) return { skipped: "only values and locks can be reverted" };
  const registry = project.definitions().registries.get(row.registry);
  const entry = registry?.entries.get(key);
  if (!registry || !entry) return { skipped: "it is no longer declared" };

  const fate = group === undefined ? "stays" : (groupRevert?.fateOf(group, changeSet) ?? "is gone");
  // Removing a group resets its values.
  if (fate === "goes") return undefined;
  if (fate === "is gone") return { skipped: "its group has been removed" };
  if (fate === "stays" && (!entry.editable || isHidden(hidden, row)))
    return { skipped: "only code can change it" };
  // Don't revert a secret even to unset: that would delete the secret, and could not be undone.
  const isSecret =
    [row.oldValue, row.newValue].includes(SECRET_MARK) || (entry.secret && !isLockAction(action));
  if (isSecret) return { skipped: "a secret's earlier values are not kept" };

  const change = await migrateChange(entry, owner, inverseOf(row));
  // The write path's refusal would tell of the entry.
  if (isHidden(hidden, row) && "value" in change) {
    const issues = await valueIssues(entry, change.value, { group });
    if (issues.length > 0) return undefined;
  }
  return { part: { registry, owner, group, change } };
}

function inverseOf({ key, action, oldValue }: LoggedChange): Change {
  const old = oldValue === null ? undefined : JSON.parse(oldValue);
  if (isLockAction(action)) return { key, locked: old !== undefined, reason: old };
  return old === undefined ? { key, reset: true } : { key, value: old };
}
