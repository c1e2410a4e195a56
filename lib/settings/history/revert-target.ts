// Which rows of the log a revert undoes.

import type { Access } from "../../access/access.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { filterInTurns } from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { RevertTarget } from "../../shared/protocol/changes.ts";
import { isLockAction } from "../../shared/protocol/changes.ts";
import { layerId, layerOfRow, valueId } from "../../store/layers.ts";
import type { LogFilter, LoggedChange } from "../../store/rows/change-log.ts";
import { scanLog } from "../../store/rows/change-log.ts";
import { groupAround, isAboutGroups, parseStoredText } from "../../store/rows/group-rows.ts";
import { readState } from "../../store/rows/state-row.ts";
import type { Database } from "../../store/tables.ts";
import { isoTime } from "../../store/time.ts";
import type { Project } from "../project.ts";
import { parsePosition, readableIn } from "./read-history.ts";

async function filterFor(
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
  const layer = target.group === undefined ? {} : { group: target.group };
  return { filter: { registry, layer, from }, reason: `Restore to ${at}` };
}

export const isRemoval = ({ action, newValue }: LoggedChange) =>
  action === "group" && newValue === null;

/** Whether a row is a part of a removal: it resets the group's value, or moves something out of it. */
function belongsTo(removal: LoggedChange, row: LoggedChange): boolean {
  if (row.registry !== removal.registry) return false;
  if (layerId(row) === layerId(removal)) return true;
  const left = isAboutGroups(row) && !isRemoval(row) && groupAround(parseStoredText(row.oldValue));
  return left === layerOfRow(removal).group;
}

/**
 * For each value and each lock, the earliest change has what to restore. A group's changes are
 * joined into one, which tells what they have made of it.
 */
async function earliestIn(db: Database, filter: LogFilter) {
  const earliest = new Map<string, LoggedChange>();
  const removals: LoggedChange[] = [];
  for await (const row of scanLog(db, filter)) {
    const id = `${isLockAction(row.action)}/${valueId(row, row.key)}`;
    const first = earliest.get(id);
    if (!first) earliest.set(id, row);
    else if (isAboutGroups(row)) earliest.set(id, { ...first, newValue: row.newValue });
    if (isRemoval(row)) removals.push(row);
  }
  return { rows: [...earliest.values()], removals };
}

/** The changes of a target that the caller may read, and the removals of groups among them. */
export async function findReverted(project: Project, access: Access, target: RevertTarget) {
  const read = async (filter: LogFilter) =>
    earliestIn(project.db, await readableIn(project, access, filter));
  const { filter, reason } = await filterFor(project, target);
  const { rows, removals } = await read(filter);
  if (!("at" in target) && rows.length === 0) throw settingsError("no_such_change");

  const [removal] = removals;
  if (!("change" in target) || !removal) return { rows, removals, reason };
  // A removal is one act, though the log has it as several changes.
  const all = await read({ changeSet: removal.changeSet });
  return {
    rows: await filterInTurns(all.rows, (row) => belongsTo(removal, row)),
    removals,
    reason,
  };
}
