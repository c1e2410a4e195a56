// The log is the only record of removed groups, so it is right whichever release removed them.

import { sql } from "kysely";
import { inBatches } from "../../shared/async/batch.ts";
import { createPause } from "../../shared/async/turns.ts";
import type { Database } from "../tables.ts";
import { isoTime } from "../time.ts";
import type { Group } from "./group-rows.ts";
import { decodeGroup, parseStoredText } from "./group-rows.ts";
import { isOneOf } from "./json-rows.ts";
import { layerName, parseLayerName } from "./layer-names.ts";

export interface Removal {
  registry: string;
  id: string;
  changeSet: number;
  at: string;
  /** As it last was. */
  group: Group;
}

/** The condition of the index `dialboard_changes_removals`. */
export const IS_REMOVAL = sql<boolean>`(action = 'group' and "newValue" is null)`;

const PAGE_SIZE = 2000;

interface RemovalFilter {
  registry?: string;
  ids?: readonly string[];
  /** Only those after this change set. */
  after?: number;
}

/** The removals of groups that the log still has. Those of one id are in order, oldest first. */
export async function listRemovals(
  db: Database,
  { registry, ids, after = 0 }: RemovalFilter,
): Promise<Removal[]> {
  let query = db
    .selectFrom("dialboard_changes")
    .innerJoin("dialboard_change_sets", "id", "changeSet")
    .select(["registry", "owner", "changeSet", "at", "oldValue"])
    .where(IS_REMOVAL)
    // With `+ 0`, SQLite can't prefer an index that has all later changes.
    .where(sql`"changeSet" + 0`, ">", after)
    .orderBy("registry")
    .orderBy("owner")
    .orderBy("changeSet");
  if (registry !== undefined) query = query.where("registry", "=", registry);
  const names = ids?.map((group) => layerName({ group }));
  const queries = names
    ? inBatches(names).map((batch) => query.where(isOneOf(db, "owner", batch)))
    : [query];

  const pause = createPause();
  const removals: Removal[] = [];
  for (const each of queries) {
    for (let page = each; ; ) {
      const rows = await page.limit(PAGE_SIZE).execute();
      for (const row of rows) {
        const { group: id = "" } = parseLayerName(row.owner);
        const group = decodeGroup(parseStoredText(row.oldValue));
        const { registry, changeSet } = row;
        if (group) removals.push({ registry, id, changeSet, at: isoTime(row.at), group });
      }
      await pause();
      const last = rows[PAGE_SIZE - 1];
      if (!last) break;
      page = each.where(
        sql<boolean>`(registry, owner, "changeSet") > (${last.registry}, ${last.owner}, ${last.changeSet})`,
      );
    }
  }
  return removals;
}
