import { layerOfRow } from "../store/layers.ts";
import { endOf } from "../store/log-position.ts";
import type { LoggedChange } from "../store/rows/change-log.ts";
import { scanLog } from "../store/rows/change-log.ts";
import { GROUP_KEY, groupAround, parseStoredText } from "../store/rows/group-rows.ts";
import type { StateRow } from "../store/rows/state-row.ts";
import type { Database } from "../store/tables.ts";
import type { GroupPlan } from "./plan-groups.ts";

function concerns({ removed, reads }: GroupPlan, change: LoggedChange): boolean {
  const { group } = layerOfRow(change);
  const joined = groupAround(parseStoredText(change.newValue));
  if (group === undefined) return joined !== undefined && removed.has(joined);
  return reads.groups.has(group) || reads.parents.has(joined);
}

/**
 * Whether a plan is still right, as seen under the write lock. Its read set can't express this:
 * no group that it looked at has changed, and nothing has joined a group whose contents it listed.
 */
export async function groupPlanHolds(
  trx: Database,
  plan: GroupPlan,
  then: StateRow,
  now: StateRow,
): Promise<boolean> {
  if (now.lastChangeSet === then.lastChangeSet) return true;
  if (now.lastChangeSet < then.lastChangeSet || now.prunedChangeSet > then.lastChangeSet)
    return false;
  const since = { registry: plan.registry, key: GROUP_KEY, after: endOf(then.lastChangeSet) };
  for await (const change of scanLog(trx, since)) if (concerns(plan, change)) return false;
  return true;
}
