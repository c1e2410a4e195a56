import type { Database } from "./tables.ts";

export function readState(db: Database) {
  return db.selectFrom("dialboard_state").selectAll().executeTakeFirstOrThrow();
}

/** Takes the next change set id. Anything that alters values does this, so that writers notice. */
export async function advance(trx: Database): Promise<number> {
  const { lastChangeSet } = await trx
    .updateTable("dialboard_state")
    .set((eb) => ({ lastChangeSet: eb("lastChangeSet", "+", 1) }))
    .returning("lastChangeSet")
    .executeTakeFirstOrThrow();
  return lastChangeSet;
}
