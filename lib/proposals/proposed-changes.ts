// A proposal stores the writes that its change set would make, so a change by path is a whole value by then.

import { findRegistry } from "../catalog/compile/find-entries.ts";
import type { RegistryGroupChanges } from "../settings/groups/plan-groups.ts";
import type { Project } from "../settings/project.ts";
import { type ChangeSet, type LayerChanges, toParts } from "../settings/write/change-set.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Json } from "../shared/json/json.ts";
import type { OwnerMove } from "../shared/protocol/groups.ts";
import type { Change } from "../shared/protocol/values.ts";
import type { Write } from "../store/commit.ts";
import { SECRET_MARK } from "../store/rows/change-log.ts";
import { GROUP_KEY, holderOf, layerId, layerName } from "../store/rows/layer-names.ts";
import type { NewProposedRow, ProposedRow } from "../store/rows/proposal-rows.ts";
import type { StoredValue } from "../store/rows/value-rows.ts";
import { isSealed, type Vault } from "../store/vault.ts";

/** A secret's old value is kept only if it `isTemporary`, and so has to be put back. */
export function toProposedRow(vault: Vault, write: Write, isTemporary: boolean): NewProposedRow {
  const { registry, key, before, after, valueChanged, secret, buildsOn } = write;
  const address = { registry, owner: layerName(write), key };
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
  const [text, lock] = [row[`${side}Value`], row[`${side}Lock`]];
  const target =
    side === "old"
      ? { key, version: row.appliedVersion ?? 0 }
      : {
          key,
          version: row.version,
          ...(sharedVersion !== null && { sharedVersion: Number(sharedVersion) }),
        };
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

export function layerOfRow(
  { definitions }: Project,
  row: ProposedRow,
): Omit<LayerChanges, "changes"> {
  return { registry: findRegistry(definitions(), row.registry), ...holderOf(row.owner) };
}

function groupChangesOf(
  { definitions }: Project,
  rows: readonly ProposedRow[],
): RegistryGroupChanges[] {
  return [...new Set(rows.map(({ registry }) => registry))].map((name) => {
    const owners: OwnerMove[] = [];
    const groups = rows.flatMap((row) => {
      if (row.registry !== name) return [];
      const [{ owner = "", group: id }, value] = [
        holderOf(row.owner),
        JSON.parse(row.newValue ?? "null"),
      ];
      if (id !== undefined) return value ? { id, parent: null, ...value } : { id, remove: true };
      owners.push({ owner, group: value });
      return [];
    });
    return { registry: findRegistry(definitions(), name), groups, owners };
  });
}

/** The work that makes a proposal's writes again. */
export async function workOf(
  project: Project,
  rows: readonly ProposedRow[],
): Promise<Pick<ChangeSet, "parts" | "groupChanges">> {
  const moves = rows.filter(({ key }) => key === GROUP_KEY);
  // Removing a group resets its values.
  const removed = new Set(
    moves.filter((row) => row.newValue === null && holderOf(row.owner).group).map(layerId),
  );
  const changes = rows
    .filter((row) => row.key !== GROUP_KEY && !removed.has(layerId(row)))
    .flatMap((row) =>
      changesOf(project.vault, row, "new").map((change) => ({
        ...layerOfRow(project, row),
        change,
      })),
    );
  return { parts: await toParts(changes), groupChanges: groupChangesOf(project, moves) };
}

/** It takes a row or a write. */
export const placeOf = (each: ProposedRow | Write) => `${each.key}/${layerId(each)}`;

/** Throws unless the writes change exactly the rows' values, from the versions that were reviewed. */
export function checkReviewed(rows: readonly ProposedRow[], writes: readonly Write[]): void {
  const reviewed = new Map(rows.map((row) => [placeOf(row), row.version]));
  if (
    writes.length !== rows.length ||
    writes.some((write) => reviewed.get(placeOf(write)) !== write.before.version)
  )
    throw proposalError("proposal_outdated");
}
