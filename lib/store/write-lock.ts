import { checkFormat } from "./migrate.ts";
import { createQueue } from "./queue.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { Database } from "./tables.ts";

// Writers wait here, and not each on a connection that a reader may need.
const queues = new WeakMap<Database, ReturnType<typeof createQueue>>();

/**
 * A transaction that no other writer overlaps, in any process. It begins by writing the one state
 * row, which on PostgreSQL locks it. So what it reads stays true until it commits, and change sets
 * commit in the order of their ids, which ids from a sequence would not.
 */
export function inWriteLock<T>(
  db: Database,
  work: (trx: Database, state: StateRow) => Promise<T>,
): Promise<T> {
  const enqueue = queues.get(db) ?? createQueue();
  queues.set(db, enqueue);
  return enqueue([""], () =>
    db.transaction().execute(async (trx) => {
      const state = await trx
        .updateTable("dialboard_state")
        .set((eb) => ({ format: eb.ref("format") }))
        .returningAll()
        .executeTakeFirstOrThrow();
      checkFormat(state.format);
      return work(trx, state);
    }),
  );
}
