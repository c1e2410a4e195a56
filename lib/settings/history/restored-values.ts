// What a group that comes back holds, where that is not simply what the reverted changes replaced.

import { forEachInTurns } from "../../shared/async/turns.ts";
import { isLockAction } from "../../shared/protocol/changes.ts";
import { layerId, valueId } from "../../store/layers.ts";
import type { LoggedChange } from "../../store/rows/change-log.ts";
import { scanLog } from "../../store/rows/change-log.ts";
import { listCancelledWindowRows } from "../../store/rows/proposal-rows.ts";
import type { Removal } from "../../store/rows/removal-rows.ts";
import type { Database } from "../../store/tables.ts";
import type { Project } from "../project.ts";

/**
 * The changes that reset the groups' values which only code may change. They are those of each
 * group's last removal, whatever is reverted, so that nobody can choose an earlier value of code's.
 */
export async function codeValuesOf(
  { db, definitions }: Project,
  removals: readonly Removal[],
): Promise<LoggedChange[]> {
  const wanted = new Set<string>();
  await forEachInTurns(removals, ({ changeSet, registry, id }) =>
    wanted.add(`${changeSet}/${layerId({ registry, group: id })}`),
  );
  const rows: LoggedChange[] = [];
  for (const changeSet of new Set(removals.map((each) => each.changeSet))) {
    for await (const row of scanLog(db, { changeSet })) {
      const entry = definitions().registries.get(row.registry)?.entries.get(row.key);
      const isForCode = entry && !(entry.readable && entry.editable);
      if (isForCode && wanted.has(`${changeSet}/${layerId(row)}`)) rows.push(row);
    }
  }
  return rows;
}

/**
 * Returns a function that gives a change as it would have been without a temporary change. The
 * removal cancelled that, so nothing would ever end it again.
 */
export async function withoutTemporaryChanges(db: Database) {
  const cancelled = await listCancelledWindowRows(db);
  const byVersion = new Map(
    cancelled.map((row) => [`${row.appliedVersion}/${valueId(row, row.key)}`, row]),
  );
  return (change: LoggedChange): LoggedChange => {
    const window = byVersion.get(`${change.version - 1}/${valueId(change, change.key)}`);
    if (!window) return change;
    if (isLockAction(change.action))
      return {
        ...change,
        oldValue: window.oldLock === null ? null : JSON.stringify(window.oldLock),
      };
    return window.changesValue ? { ...change, oldValue: window.oldValue } : change;
  };
}
