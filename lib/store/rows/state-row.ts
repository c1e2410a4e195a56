import { type Selectable, sql } from "kysely";
import { type Database, isPostgres, type Tables } from "../tables.ts";

export type StateRow = Selectable<Tables["dialboard_state"]>;

/** Where PostgreSQL tells other processes that the state has moved. */
export const CHANNEL = "dialboard";

export function readState(db: Database): Promise<StateRow> {
  return db.selectFrom("dialboard_state").selectAll().executeTakeFirstOrThrow();
}

async function increment(db: Database, counter: "lastChangeSet" | "accessVersion", by: number) {
  const state = await db
    .updateTable("dialboard_state")
    .set(counter, (eb) => eb(counter, "+", by))
    .returning(counter)
    .$if(isPostgres(db), (query) => query.returning(sql`pg_notify(${CHANNEL}, '')`.as("told")))
    .executeTakeFirstOrThrow();
  return state[counter];
}

/**
 * Takes the next change set ids, and returns the last of them. Anything that alters values does
 * this, so that writers and caches notice.
 */
export const nextChangeSetId = (trx: Database, count = 1) => increment(trx, "lastChangeSet", count);

/** Makes every process look its callers up again. */
export const bumpAccessVersion = (db: Database) => increment(db, "accessVersion", 1);
