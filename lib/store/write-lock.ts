import { sql, type TransactionBuilder } from "kysely";
import { isReadOnly } from "./database-errors.ts";
import { LockWait, lockedError, type Ticket } from "./lock-wait.ts";
import { checkFormat } from "./migrate.ts";
import { createQueue } from "./queue.ts";
import { LONG_TRANSACTION } from "./rows/paging.ts";
import type { StateRow } from "./rows/state-row.ts";
import { type Database, isPostgres, type Tables } from "./tables.ts";

/** A transaction that takes this long, with its wait for the lock, is no ordinary save. */
const STUCK_AFTER_MS = 1000;

/** Writers queue in memory, so that waiting writers don't hold connections that readers need. */
interface Writers {
  enqueue: ReturnType<typeof createQueue>;
  /** When the turn of the present one began. */
  busySince: number | undefined;
}

const writersByDatabase = new WeakMap<Database, Writers>();

function writersOf(db: Database): Writers {
  const writers = writersByDatabase.get(db) ?? { enqueue: createQueue(), busySince: undefined };
  writersByDatabase.set(db, writers);
  return writers;
}

/** A deadline for one writer. */
export function createLockWait(db: Database): LockWait {
  const writers = writersOf(db);
  return new LockWait(() => performance.now() - (writers.busySince ?? Infinity) > STUCK_AFTER_MS);
}

type LockedWork<T> = (trx: Database, state: StateRow) => Promise<T>;

/**
 * Runs a transaction that excludes all other writers, in any process. It first updates the single
 * state row, which locks that row on PostgreSQL. So its reads stay valid until it commits, and
 * change sets commit in id order. Ids from a sequence would not guarantee that order.
 */
export function inWriteLock<T>(db: Database, work: LockedWork<T>): Promise<T> {
  return inTurn(db, (ticket) => transact(db.transaction(), work, ticket));
}

/** Like `inWriteLock`, for work that may change very many rows. */
export function inLongWriteLock<T>(db: Database, work: LockedWork<T>): Promise<T> {
  const transaction = db.transaction().setAccessMode(LONG_TRANSACTION);
  return inTurn(db, (ticket) => transact(transaction, work, ticket));
}

function inTurn<T>(db: Database, job: (ticket: Ticket) => Promise<T>): Promise<T> {
  const writers = writersOf(db);
  return createLockWait(db).inQueue((ticket) =>
    writers.enqueue([""], async () => {
      if (ticket.isRefused) throw lockedError();
      writers.busySince = performance.now();
      try {
        return await job(ticket);
      } finally {
        writers.busySince = undefined;
      }
    }),
  );
}

function transact<T>(
  transaction: TransactionBuilder<Tables>,
  work: LockedWork<T>,
  ticket: Ticket,
): Promise<T> {
  let hasBegun = false;
  const attempt = () =>
    transaction.execute(async (trx) => {
      const state = await trx
        .updateTable("dialboard_state")
        .set((eb) => ({ format: eb.ref("format") }))
        .returningAll()
        .executeTakeFirstOrThrow();
      checkFormat(state.format);
      hasBegun = true;
      if (!ticket.redeem()) throw lockedError();
      return work(trx, state);
    });
  return attempt().catch((error: unknown) => {
    // The connections to a standby have now been dropped, and a new one may reach the primary.
    if (hasBegun || !isReadOnly(error)) throw error;
    return attempt();
  });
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
