import { checkFormat } from "./migrate.ts";
import type { State } from "./state.ts";
import type { Database } from "./tables.ts";

/**
 * A transaction that no other writer overlaps, in any process. It begins by writing the one state
 * row, which on PostgreSQL locks it. So what it reads stays true until it commits, and change sets
 * commit in the order of their ids, which ids from a sequence would not.
 */
export function inWriteLock<T>(
  db: Database,
  work: (trx: Database, state: State) => Promise<T>,
): Promise<T> {
  return db.transaction().execute(async (trx) => {
    const state = await trx
      .updateTable("dialboard_state")
      .set((eb) => ({ format: eb.ref("format") }))
      .returningAll()
      .executeTakeFirstOrThrow();
    checkFormat(state.format);
    return work(trx, state);
  });
}
