import { type Selectable, sql } from "kysely";
import { type Database, isPostgres, type Tables } from "../tables.ts";
import type { Statement } from "./json-rows.ts";

export type StateRow = Selectable<Tables["dialboard_state"]>;

/** The PostgreSQL NOTIFY channel that announces state changes to other processes. The payload is the schema. */
export const CHANNEL = "dialboard";

export function readState(db: Database): Promise<StateRow> {
  return db.selectFrom("dialboard_state").selectAll().executeTakeFirstOrThrow();
}

async function increment(
  db: Database,
  counter: "lastChangeSet" | "accessVersion" | "groupsVersion" | "lastProposal",
) {
  const state = await db
    .updateTable("dialboard_state")
    .set(counter, (eb) => eb(counter, "+", 1))
    .returning(counter)
    .$if(isPostgres(db), (query) =>
      query.returning(sql`pg_notify(${CHANNEL}, current_schema())`.as("told")),
    )
    .executeTakeFirstOrThrow();
  return state[counter];
}

/**
 * Allocates the next change set id. Everything that alters values must
 * call this, so that writers and caches detect the change.
 */
export const nextChangeSetId = (trx: Database) => increment(trx, "lastChangeSet");

/** Like `nextChangeSetId`, for a holder of the write lock who has worked out the ids. */
export function setLastChangeSet(trx: Database, id: number): Statement {
  const update = sql`update dialboard_state set "lastChangeSet" = ${id}`;
  const query = isPostgres(trx)
    ? sql`${update} returning pg_notify(${CHANNEL}, current_schema())`
    : update;
  return { query: () => query, size: 0 };
}

/** Invalidates the cached tokens and access rights in every process. */
export const bumpAccessVersion = (db: Database) => increment(db, "accessVersion");

export const bumpGroupsVersion = (trx: Database) => increment(trx, "groupsVersion");

export const nextProposalId = (trx: Database) => increment(trx, "lastProposal");
