import { sql } from "kysely";
import { isReadOnly } from "./database-errors.ts";
import { checkFormat } from "./migrate.ts";
import { createQueue } from "./queue.ts";
import type { StateRow } from "./rows/state-row.ts";
import { type Database, isPostgres } from "./tables.ts";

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
  let hasBegun = false;
  const attempt = () =>
    db.transaction().execute(async (trx) => {
      const state = await trx
        .updateTable("dialboard_state")
        .set((eb) => ({ format: eb.ref("format") }))
        .returningAll()
        .executeTakeFirstOrThrow();
      checkFormat(state.format);
      hasBegun = true;
      return work(trx, state);
    });
  return enqueue([""], () =>
    attempt().catch((error: unknown) => {
      // The connections to a standby have now been dropped, and a new one may reach the primary.
      if (hasBegun || !isReadOnly(error)) throw error;
      return attempt();
    }),
  );
}

/** Throws if the database is read-only, as a standby is. It changes nothing, and waits for no writer. */
export async function checkWritable(db: Database): Promise<void> {
  if (!isPostgres(db)) return;
  const attempt = () => sql`update dialboard_state set id = id where false`.execute(db);
  await attempt().catch((error: unknown) => {
    if (!isReadOnly(error)) throw error;
    return attempt();
  });
}
