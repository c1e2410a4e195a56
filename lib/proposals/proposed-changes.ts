// A proposal stores the writes that its change set would make, so a change by path is a whole value by then.

import { findRegistry } from "../catalog/compile/find-entries.ts";
import type { PlannedEdit } from "../groups/edit-tree.ts";
import { editFor } from "../groups/edit-tree.ts";
import type { RegistryGroupChanges } from "../groups/plan-groups.ts";
import type { Project } from "../settings/project.ts";
import { type ChangeSet, type LayerChanges, toParts } from "../settings/write/change-set.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Json } from "../shared/json/json.ts";
import type { OwnerMove } from "../shared/protocol/groups.ts";
import type { Change } from "../shared/protocol/values.ts";
import { columnsOf, layerId, layerOfRow, valueId } from "../store/layers.ts";
import type { Write } from "../store/planned-commit.ts";
import { SECRET_MARK } from "../store/rows/change-log.ts";
import {
  decodeGroup,
  groupAround,
  isAboutGroups,
  parseStoredText,
} from "../store/rows/group-rows.ts";
import type { NewProposedRow, ProposedRow } from "../store/rows/proposal-rows.ts";
import type { StoredValue } from "../store/rows/value-rows.ts";
import { isSealed, type Vault } from "../store/vault.ts";

/** A secret's old value is kept only if it `isTemporary`, and so has to be put back. */
export function toProposedRow(vault: Vault, write: Write, isTemporary: boolean): NewProposedRow {
  const { key, before, after, valueChanged, secret, buildsOn } = write;
  const address = { ...columnsOf(write), key };
  function textOf({ value, sealed }: StoredValue, isNeeded: boolean) {
    if (!valueChanged || value === undefined) return null;
    if (!secret && !sealed) return JSON.stringify(value);
    return isNeeded ? (sealed ?? vault.seal(address, JSON.stringify(value))) : SECRET_MARK;
  }
  return {
    ...address,
    version: before.version,
    sharedVersion: buildsOn === undefined ? null : String(buildsOn),
    appliedVersion: null,
    changesValue: Number(valueChanged),
    oldValue: textOf(before, isTemporary),
    newValue: textOf({ ...after, sealed: undefined }, true),
    oldLock: before.lock ?? null,
    newLock: after.lock ?? null,
  };
}

/** The changes that give a layer the row's new value and lock, or its old ones. */
export function changesOf(vault: Vault, row: ProposedRow, side: "old" | "new"): Change[] {
  const { key, sharedVersion } = row;
  const text = row[`${side}Value`];
  const lock = row[`${side}Lock`];
  const target: Pick<Change, "key" | "version" | "sharedVersion"> = {
    key,
    version: side === "old" ? (row.appliedVersion ?? 0) : row.version,
  };
  if (side === "new" && sharedVersion !== null) target.sharedVersion = Number(sharedVersion);
  const changes: Change[] = [];
  if (row.changesValue && text === null) changes.push({ ...target, reset: true });
  if (text !== null) {
    const value: Json = JSON.parse(isSealed(text) ? vault.open(row, text) : text);
    changes.push({ ...target, value });
  }
  if (row.oldLock !== row.newLock)
    changes.push({ ...target, locked: lock !== null, reason: lock ?? undefined });
  return changes;
}

export function targetOfRow(
  { definitions }: Project,
  row: ProposedRow,
): Omit<LayerChanges, "changes"> {
  return { ...layerOfRow(row), registry: findRegistry(definitions(), row.registry) };
}

function groupChangesOf(
  { definitions }: Project,
  rows: readonly ProposedRow[],
): RegistryGroupChanges[] {
  return [...new Set(rows.map(({ registry }) => registry))].map((name) => {
    const groups: PlannedEdit[] = [];
    const owners: OwnerMove[] = [];
    for (const row of rows.filter(({ registry }) => registry === name)) {
      const { owner = "", group: id } = layerOfRow(row);
      const value = parseStoredText(row.newValue);
      if (id === undefined) owners.push({ owner, group: groupAround(value) ?? null });
      else groups.push(editFor(id, decodeGroup(value)));
    }
    return { registry: findRegistry(definitions(), name), groups, owners };
  });
}

/** The work that makes a proposal's writes again. */
export async function workOf(
  project: Project,
  rows: readonly ProposedRow[],
): Promise<Pick<ChangeSet, "parts" | "groupChanges">> {
  const moves = rows.filter(isAboutGroups);
  // Removing a group resets its values.
  const removed = new Set(
    moves.filter((row) => row.newValue === null && layerOfRow(row).group).map(layerId),
  );
  const changes = rows
    .filter((row) => !isAboutGroups(row) && !removed.has(layerId(row)))
    .flatMap((row) =>
      changesOf(project.vault, row, "new").map((change) => ({
        ...targetOfRow(project, row),
        change,
      })),
    );
  return { parts: await toParts(changes), groupChanges: groupChangesOf(project, moves) };
}

/** Throws unless the writes change exactly the rows' values, from the versions that were reviewed. */
export function checkReviewed(rows: readonly ProposedRow[], writes: readonly Write[]): void {
  const reviewed = new Map(rows.map((row) => [valueId(row, row.key), row.version]));
  if (
    writes.length !== rows.length ||
    writes.some((write) => reviewed.get(valueId(write, write.key)) !== write.before.version)
  )
    throw proposalError("proposal_outdated");
}
