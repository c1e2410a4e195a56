// Which groups a proposal's rows are about.

import { layerOfRow } from "../store/layers.ts";
import { groupAround, isAboutGroups, parseStoredText } from "../store/rows/group-rows.ts";
import type { ProposedRow } from "../store/rows/proposal-rows.ts";
import { listRemovals } from "../store/rows/removal-rows.ts";
import type { Database } from "../store/tables.ts";

type ProposedChange = Pick<ProposedRow, "registry" | "owner" | "key" | "oldValue" | "newValue">;

/** The groups of a registry that the rows make, each with its parent. */
export function groupsMadeBy(rows: readonly ProposedChange[], registry: string) {
  const parents = new Map<string, string | undefined>();
  for (const row of rows) {
    if (row.registry !== registry || !isAboutGroups(row) || row.oldValue !== null) continue;
    const { group } = layerOfRow(row);
    if (group !== undefined) parents.set(group, groupAround(parseStoredText(row.newValue)));
  }
  return parents;
}

/** The groups that must still exist for the rows to apply: those that they change, or move something into. */
export function groupsNeededBy(rows: readonly ProposedChange[]) {
  return [...new Set(rows.map(({ registry }) => registry))].flatMap((registry) => {
    const made = groupsMadeBy(rows, registry);
    const named = new Set<string | undefined>();
    for (const row of rows) {
      if (row.registry !== registry) continue;
      named.add(layerOfRow(row).group);
      if (isAboutGroups(row)) named.add(groupAround(parseStoredText(row.newValue)));
    }
    return [...named].flatMap((id) => (id === undefined || made.has(id) ? [] : { registry, id }));
  });
}

/** Whether a group that the rows need has been removed after a change set. */
export async function needsRemovedGroup(
  db: Database,
  rows: readonly ProposedChange[],
  after: number,
): Promise<boolean> {
  const needed = groupsNeededBy(rows);
  for (const registry of new Set(needed.map((each) => each.registry))) {
    const ids = needed.filter((each) => each.registry === registry).map(({ id }) => id);
    if ((await listRemovals(db, { registry, ids, after })).length > 0) return true;
  }
  return false;
}
