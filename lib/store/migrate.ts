import { sql } from "kysely";
import { storeError } from "../shared/errors/store-errors.ts";
import { createValues } from "./migrations/001-values.ts";
import { createAccounts } from "./migrations/002-accounts.ts";
import { createFiles } from "./migrations/003-files.ts";
import { createLinks } from "./migrations/004-links.ts";
import { prepareForServers } from "./migrations/005-servers.ts";
import { addGroups } from "./migrations/006-groups.ts";
import { addProposals } from "./migrations/007-proposals.ts";
import { type Database, isPostgres } from "./tables.ts";

/** A database's format is the number of migrations applied to it. Never change a released one. */
const MIGRATIONS = [
  createValues,
  createAccounts,
  createFiles,
  createLinks,
  prepareForServers,
  addGroups,
  addProposals,
];

export const FORMAT = MIGRATIONS.length;

/** A newer Dialboard may also migrate the database while this one runs. */
export function checkFormat(format: number): void {
  if (format <= FORMAT) return;
  throw storeError("newer_format", { found: format, known: FORMAT });
}

/**
 * Brings the database to today's format. Kysely's own migrator takes no lock and no transaction
 * on SQLite, so a crash, or two processes starting together, would leave half a schema.
 */
export async function migrate(db: Database, targetFormat = FORMAT): Promise<void> {
  const found = await formatOf(db);
  checkFormat(found);
  if (found >= targetFormat) return;
  await db.transaction().execute(async (trx) => {
    if (isPostgres(trx)) {
      await sql`set local lock_timeout = 0`.execute(trx);
      await sql`select pg_advisory_xact_lock(hashtext('dialboard'))`.execute(trx);
    }
    await trx.schema
      .createTable("dialboard_state")
      .ifNotExists()
      .addColumn("id", "integer", (column) => column.primaryKey())
      .addColumn("format", "integer", (column) => column.notNull())
      .execute();
    // This also takes the write lock, because servers on the previous format may still be writing.
    const { format } = await trx
      .insertInto("dialboard_state")
      .values({ id: 1, format: 0 })
      .onConflict((conflict) => conflict.column("id").doUpdateSet({ id: 1 }))
      .returning("format")
      .executeTakeFirstOrThrow();
    checkFormat(format);
    for (const migration of MIGRATIONS.slice(format, targetFormat)) await migration(trx);
    await trx.updateTable("dialboard_state").set({ format: targetFormat }).execute();
  });
}

export async function hasTable(db: Database, name: string): Promise<boolean> {
  const query = isPostgres(db)
    ? // A table further along the search_path belongs to another installation.
      sql`select 1 from pg_tables where schemaname = current_schema() and tablename = ${name}`
    : sql`select 1 from sqlite_schema where name = ${name}`;
  return (await query.execute(db)).rows.length > 0;
}

/** 0 if Dialboard's tables are not there. */
export async function formatOf(db: Database): Promise<number> {
  if (!(await hasTable(db, "dialboard_state"))) return 0;
  const state = await db.selectFrom("dialboard_state").select("format").executeTakeFirst();
  return state?.format ?? 0;
}
