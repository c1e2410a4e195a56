// Whether a move can still be undone. If things have moved since, undoing it would be a new move
// that nobody has asked for, perhaps from one customer to another.

import { pathTo } from "../../groups/group-tree.ts";
import type { Timeline } from "../../groups/timeline.ts";
import { flatMapInTurns } from "../../shared/async/turns.ts";
import { layerOfRow } from "../../store/layers.ts";
import { endOf } from "../../store/log-position.ts";
import type { LoggedChange } from "../../store/rows/change-log.ts";
import { readLog } from "../../store/rows/change-log.ts";
import { GROUP_KEY, groupAround, parseStoredText } from "../../store/rows/group-rows.ts";
import { findGroupsOf } from "../../store/rows/owner-rows.ts";
import type { Database } from "../../store/tables.ts";

export const placeBefore = ({ oldValue }: LoggedChange) => groupAround(parseStoredText(oldValue));
export const placeAfter = ({ newValue }: LoggedChange) => groupAround(parseStoredText(newValue));

export interface LaterMoves {
  /** Whether the owner or the group is no longer where a change left it. */
  hasMoved(row: LoggedChange): boolean;
  /** Why a change's move can't be undone, if it can't. */
  whyNotBack(row: LoggedChange): Promise<string | undefined>;
  /** Whether it is back already. */
  isBack(row: LoggedChange): boolean;
}

/** `rows` are a registry's changes to groups and memberships. */
export async function findLaterMoves(
  db: Database,
  registry: string,
  timeline: Timeline,
  rows: readonly LoggedChange[],
): Promise<LaterMoves> {
  const { tree } = timeline;
  const owners = await flatMapInTurns(rows, (row) => {
    const { owner } = layerOfRow(row);
    return owner === undefined ? [] : [owner];
  });
  const memberships = await findGroupsOf(db, registry, owners);
  const movedGroups = new Map<string, boolean>();

  function isIn(row: LoggedChange, place: string | undefined): boolean {
    const { owner, group = "" } = layerOfRow(row);
    const present = owner === undefined ? tree.get(group)?.parent : memberships.get(owner);
    return present === place && (place === undefined || timeline.exists(place, row.changeSet));
  }
  const hasMoved = (row: LoggedChange) => !isIn(row, placeAfter(row));

  async function hasGroupMoved(group: string, changeSet: number): Promise<boolean> {
    const name = `${changeSet}/${group}`;
    const known = movedGroups.get(name);
    if (known !== undefined) return known;
    const later = { registry, key: GROUP_KEY, layer: { group }, after: endOf(changeSet) };
    const [next] = await readLog(db, later, "asc", 1);
    const isElsewhere = next !== undefined && placeBefore(next) !== tree.get(group)?.parent;
    movedGroups.set(name, isElsewhere);
    return isElsewhere;
  }

  /** Customers may arrange their own groups as they like. Only the application's keep them apart. */
  async function hasWayBackChanged(row: LoggedChange): Promise<boolean> {
    const left = pathTo(tree, placeAfter(row));
    const joined = timeline.pathAt(placeBefore(row), row.changeSet);
    const crossed = [...left, ...joined].filter((id) => left.includes(id) !== joined.includes(id));
    if (!crossed.some((id) => tree.get(id)?.madeBy === "application")) return false;
    for (const id of crossed) if (await hasGroupMoved(id, row.changeSet)) return true;
    return false;
  }

  return {
    hasMoved,
    isBack: (row) => isIn(row, placeBefore(row)),
    async whyNotBack(row) {
      if (hasMoved(row)) return "it has been moved since";
      if (await hasWayBackChanged(row))
        return "the group that it left or joined has been moved since";
      return undefined;
    },
  };
}
