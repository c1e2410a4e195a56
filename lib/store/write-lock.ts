import { checkFormat } from "./migrate.ts";
import { createQueue } from "./queue.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { Database } from "./tables.ts";

// Writers queue in memory, so that waiting writers don't hold connections that readers need.
const queues = new WeakMap<Database, ReturnType<typeof createQueue>>();

/**
 * Runs a transaction that excludes all other writers, in any process. It first updates the single
 * state row, which locks that row on PostgreSQL. So its reads stay valid until it commits, and
 * change sets commit in id order. Ids from a sequence would not guarantee that order.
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
