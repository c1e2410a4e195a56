import type { Database } from "./tables.ts";

/**
 * A transaction that no other writer overlaps, in any process. It begins by writing the one state
 * row, which takes SQLite's write lock and a row lock on PostgreSQL. So what it reads stays true
 * until it commits, and change sets commit in the order of their ids.
 */
export function inWriteLock<T>(db: Database, work: (trx: Database) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (trx) => {
    await trx.updateTable("dialboard_state").set({ id: 1 }).execute();
    return work(trx);
  });
}
