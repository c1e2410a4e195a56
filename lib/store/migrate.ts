import { sql } from "kysely";
import { storeError } from "../shared/errors/store-errors.ts";
import { isSlow } from "./database-errors.ts";
import { createValues } from "./migrations/001-values.ts";
import { createAccounts } from "./migrations/002-accounts.ts";
import { createFiles } from "./migrations/003-files.ts";
import { createLinks } from "./migrations/004-links.ts";
import { prepareForServers } from "./migrations/005-servers.ts";
import { addGroups } from "./migrations/006-groups.ts";
import { addProposals } from "./migrations/007-proposals.ts";
import { addHiddenKeys } from "./migrations/008-hidden-keys.ts";
import { type Database, isPostgres } from "./tables.ts";

/**
 * A database's format is the number of migrations applied to it. Never change a released one. A new
 * one may only add, because the previous release keeps running on the same database.
 */
const MIGRATIONS = [
  createValues,
  createAccounts,
  createFiles,
  createLinks,
  prepareForServers,
  addGroups,
  addProposals,
  addHiddenKeys,
];

export const FORMAT = MIGRATIONS.length;

/**
 * The oldest format whose code can use a database of today's format. It is what the column
 * `dialboard_state.format` holds, because that is the number that every release checks.
 */
export const OLDEST_COMPATIBLE_FORMAT = 7;

/** Throws unless this code knows the format. A newer Dialboard may raise it while this one runs. */
export function checkFormat(needed: number): void {
  if (needed <= FORMAT) return;
  throw storeError("newer_format", { found: needed, known: FORMAT });
}

/** Throws unless this code can use the database, which may have had newer migrations. */
export async function checkCompatible(db: Database): Promise<void> {
  checkFormat(await oldestCompatibleFormatOf(db));
}

/**
 * Brings the database to today's format. Kysely's own migrator takes no lock and no transaction
 * on SQLite, so a crash, or two processes starting together, would leave half a schema.
 */
export async function migrate(db: Database, targetFormat = FORMAT): Promise<void> {
  if (await isKnownToHave(db, targetFormat)) return;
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
    await trx
      .insertInto("dialboard_state")
      .values({ id: 1, format: 0 })
      .onConflict((conflict) => conflict.column("id").doUpdateSet({ id: 1 }))
      .execute();
    await checkCompatible(trx);
    // Another process may have migrated it while this one waited.
    const format = await formatOf(trx);
    if (format >= targetFormat) return;
    for (const migration of MIGRATIONS.slice(format, targetFormat)) await migration(trx);
    await recordFormat(trx, targetFormat);
  });
}

async function isKnownToHave(db: Database, format: number): Promise<boolean> {
  try {
    await checkCompatible(db);
    return (await formatOf(db)) >= format;
  } catch (error) {
    // Another process's migration may have the tables locked for longer than a read waits.
    if (isSlow(error)) return false;
    throw error;
  }
}

async function recordFormat(trx: Database, format: number): Promise<void> {
  const oldest = Math.min(format, OLDEST_COMPATIBLE_FORMAT);
  await trx.updateTable("dialboard_state").set({ format: oldest }).execute();
  if (!(await hasTable(trx, "dialboard_format"))) return;
  await trx.deleteFrom("dialboard_format").execute();
  await trx.insertInto("dialboard_format").values({ id: 1, migrations: format }).execute();
}

export async function hasTable(db: Database, name: string): Promise<boolean> {
  const query = isPostgres(db)
    ? // A table further along the search_path belongs to another installation.
      sql`select 1 from pg_tables where schemaname = current_schema() and tablename = ${name}`
    : sql`select 1 from sqlite_schema where name = ${name}`;
  return (await query.execute(db)).rows.length > 0;
}

async function oldestCompatibleFormatOf(db: Database): Promise<number> {
  if (!(await hasTable(db, "dialboard_state"))) return 0;
  const state = await db.selectFrom("dialboard_state").select("format").executeTakeFirst();
  return state?.format ?? 0;
}

/** 0 if Dialboard's tables are not there. Up to format 7, one column stood for both numbers. */
export async function formatOf(db: Database): Promise<number> {
  if (!(await hasTable(db, "dialboard_format"))) return oldestCompatibleFormatOf(db);
  const query = db.selectFrom("dialboard_format").select("migrations");
  return (await query.executeTakeFirstOrThrow()).migrations;
}
