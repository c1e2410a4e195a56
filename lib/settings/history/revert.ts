import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { createPause, filterInTurns } from "../../shared/async/turns.ts";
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
import type { Removal } from "../../store/rows/removal-rows.ts";
import { type OperationRequest, runWithPreview } from "../operations/preview.ts";
import type { Project } from "../project.ts";
import { migrateChange } from "../upgrade/migrate-values.ts";
import { toParts } from "../write/change-set.ts";
import { valueIssues } from "../write/validate.ts";
import { codeValuesOf, withoutTemporaryChanges } from "./restored-values.ts";
import type { GroupRevert } from "./revert-groups.ts";
import { revertGroups } from "./revert-groups.ts";
import { findReverted } from "./revert-target.ts";

type PlannedChange = LayerTarget & { change: Change };

/** Puts back what the layers held before the target's changes, as a new change set. */
export async function revert(project: Project, request: OperationRequest, target: RevertTarget) {
  const { access } = request;
  const { rows, removals, reason } = await findReverted(project, access, target);
  // A viewer may read all and change nothing. The write path checks each change.
  const isRefused = (row: LoggedChange) => !access.maySome("change", layerOfRow(row));
  if (!access.caller.grants && (await filterInTurns(rows, isRefused)).length > 0)
    throw access.refusal("revert");

  const groupReverts = new Map<string, GroupRevert>();
  for (const name of new Set(rows.map(({ registry }) => registry))) {
    const registry = project.definitions().registries.get(name);
    if (registry?.owner !== undefined)
      groupReverts.set(name, await revertGroups(project, access, registry, rows, removals));
  }
  const ofGroups = [...groupReverts.values()];
  const skipped = new Set(ofGroups.flatMap((each) => each.skipped));
  const changes = await restoreCodeValues(
    project,
    ofGroups.flatMap((each) => each.restored),
  );
  const lasting = await withoutTemporaryChanges(project.db);
  const pause = createPause();
  for (const row of rows) {
    await pause();
    if (row.action === "erase" && "at" in target) continue;
    const outcome = await undo(project, groupReverts.get(row.registry), lasting(row));
    if (typeof outcome === "string")
      skipped.add(`${shownKey(row.key) || row.registry}: ${outcome}`);
    else if (outcome) changes.push(outcome);
  }

  const groupChanges = ofGroups
    .map((each) => each.changes)
    .filter(({ groups = [], owners = [] }) => groups.length + owners.length > 0);
  // An operator may restore an owner's override while the entry is locked. A member may not.
  const ignoreLocks = access.hasRole("operator");
  const work = { parts: await toParts(changes), groupChanges, reason, ignoreLocks, issues: [] };
  return runWithPreview(project, request, work, skipped);
}

/** The change that undoes a row, or why it is skipped, or nothing if it needs no change of its own. */
async function undo(
  project: Project,
  groupRevert: GroupRevert | undefined,
  row: LoggedChange,
): Promise<PlannedChange | string | undefined> {
  const { action, changeSet } = row;
  const { group } = layerOfRow(row);
  if (isGroupAction(action)) return groupRevert ? undefined : "it no longer has groups";
  if (!isValueAction(action)) return "only values and locks can be reverted";
  const declared = declarationOf(project, row);
  if (!declared) return "it is no longer declared";

  const fate = group === undefined ? "stays" : (groupRevert?.fateOf(group, changeSet) ?? "is gone");
  // Removing a group resets its values.
  if (fate === "goes") return undefined;
  if (fate === "is gone") return "its group has been removed";
  // Don't revert a secret even to unset: that would delete the secret, and could not be undone.
  if (isSecret(declared.entry, row)) return "a secret's earlier values are not kept";
  if (declared.entry.editable) return changeFor(declared, row);
  return fate === "comes back" ? undefined : "only code can change it";
}

async function restoreCodeValues(project: Project, removals: readonly Removal[]) {
  const changes: PlannedChange[] = [];
  const pause = createPause();
  for (const row of await codeValuesOf(project, removals)) {
    await pause();
    const declared = declarationOf(project, row);
    if (!declared || isSecret(declared.entry, row)) continue;
    const planned = await changeFor(declared, row);
    const { entry } = declared;
    const { change } = planned;
    // The write path's refusal would tell of a hidden entry.
    const isDropped =
      !entry.readable &&
      "value" in change &&
      (await valueIssues(entry, change.value, planned)).length > 0;
    if (!isDropped) changes.push(planned);
  }
  return changes;
}

interface RevertedEntry {
  registry: CompiledRegistry;
  entry: Entry;
}

function declarationOf({ definitions }: Project, row: LoggedChange): RevertedEntry | undefined {
  const registry = definitions().registries.get(row.registry);
  const entry = registry?.entries.get(row.key);
  return registry && entry && { registry, entry };
}

const isSecret = (entry: Entry, { action, oldValue, newValue }: LoggedChange) =>
  [oldValue, newValue].includes(SECRET_MARK) || (entry.secret && !isLockAction(action));

async function changeFor(
  { registry, entry }: RevertedEntry,
  row: LoggedChange,
): Promise<PlannedChange> {
  const { owner, group } = layerOfRow(row);
  return { registry, owner, group, change: await migrateChange(entry, owner, inverseOf(row)) };
}

function inverseOf({ key, action, oldValue }: LoggedChange): Change {
  const old = oldValue === null ? undefined : JSON.parse(oldValue);
  if (isLockAction(action)) return { key, locked: old !== undefined, reason: old };
  return old === undefined ? { key, reset: true } : { key, value: old };
}
