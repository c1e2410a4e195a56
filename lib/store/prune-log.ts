import { sql } from "kysely";
import { PROPOSALS } from "../shared/protocol/changes.ts";
import { LAST_CHANGE_SET } from "./log-position.ts";
import { deleteForgottenFiles } from "./rows/file-rows.ts";
import { changeSetOfProposal, refreshDueAt } from "./rows/proposal-rows.ts";
import { IS_REMOVAL } from "./rows/removal-rows.ts";
import type { Database } from "./tables.ts";
import { isoTime } from "./time.ts";
import { inWriteLock } from "./write-lock.ts";

/** Once the log has lost a group's removal, its proposals would pass for those of a later group. */
async function deleteProposalsOfRemoved(trx: Database, upTo: number): Promise<void> {
  await sql`delete from dialboard_proposals where id in (
    select proposal from dialboard_proposed join (
      select registry, owner, "changeSet" as "removedIn" from dialboard_changes
      where ${IS_REMOVAL} and "changeSet" <= ${upTo}) as removals using (registry, owner)
    where ${changeSetOfProposal("proposal")} < "removedIn")`.execute(trx);
  await refreshDueAt(trx);
}

/** Deletes the change sets from before a time, up to the id `atMost`, and records the newest one that was deleted. */
export async function pruneLog(
  db: Database,
  olderThan: string,
  atMost = LAST_CHANGE_SET,
): Promise<void> {
  const newest = await db
    .selectFrom("dialboard_change_sets")
    .select(["id", "at"])
    .where("at", "<", olderThan)
    .where("id", "<=", atMost)
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  if (!newest) return;
  await inWriteLock(db, async (trx) => {
    await deleteProposalsOfRemoved(trx, newest.id);
    await trx.deleteFrom("dialboard_changes").where("changeSet", "<=", newest.id).execute();
    await trx.deleteFrom("dialboard_change_sets").where("id", "<=", newest.id).execute();
    // A proposal goes with the last of its steps, unless it has work left.
    await sql`delete from dialboard_proposals
      where status <> 'pending' and "dueAt" is null and "updatedAt" < ${olderThan} and not exists (
        select 1 from dialboard_changes where registry = ${PROPOSALS} and key = cast(id as text))`.execute(
      trx,
    );
    await deleteForgottenFiles(trx);
    await trx
      .updateTable("dialboard_state")
      .set({ prunedChangeSet: newest.id, prunedAt: isoTime(newest.at) })
      .where("prunedChangeSet", "<", newest.id)
      .execute();
  });
}
