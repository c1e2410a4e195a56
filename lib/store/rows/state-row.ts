import { type Selectable, sql } from "kysely";
import { type Database, isPostgres, type Tables } from "../tables.ts";

export type StateRow = Selectable<Tables["dialboard_state"]>;

/** The PostgreSQL NOTIFY channel that announces state changes to other processes. */
export const CHANNEL = "dialboard";

export function readState(db: Database): Promise<StateRow> {
  return db.selectFrom("dialboard_state").selectAll().executeTakeFirstOrThrow();
}

async function increment(
  db: Database,
  counter: "lastChangeSet" | "accessVersion" | "groupsVersion" | "lastProposal",
  by: number,
) {
  const state = await db
    .updateTable("dialboard_state")
    .set(counter, (eb) => eb(counter, "+", by))
    .returning(counter)
    .$if(isPostgres(db), (query) => query.returning(sql`pg_notify(${CHANNEL}, '')`.as("told")))
    .executeTakeFirstOrThrow();
  return state[counter];
}

/**
 * Allocates the next change set ids, and returns the last one. Everything that alters values must
 * call this, so that writers and caches detect the change.
 */
export const nextChangeSetId = (trx: Database, count = 1) => increment(trx, "lastChangeSet", count);

/** Invalidates the cached tokens and access rights in every process. */
export const bumpAccessVersion = (db: Database) => increment(db, "accessVersion", 1);

export const bumpGroupsVersion = (trx: Database) => increment(trx, "groupsVersion", 1);

export const nextProposalId = (trx: Database) => increment(trx, "lastProposal", 1);
