import { DialboardError } from "../model/error.ts";
import { createValues } from "./migrations/001-values.ts";
import { createAccounts } from "./migrations/002-accounts.ts";
import { createFiles } from "./migrations/003-files.ts";
import { createLinks } from "./migrations/004-links.ts";
import type { Database } from "./tables.ts";
import { inWriteLock } from "./transaction.ts";

/** A database's format is the number of these that it has had. Released ones never change. */
const MIGRATIONS = [createValues, createAccounts, createFiles, createLinks];

/**
 * Brings the database to today's format. Kysely's own migrator takes no lock and no transaction
 * on SQLite, so a crash, or two processes starting together, would leave half a schema.
 */
export async function migrate(db: Database): Promise<void> {
  await db.schema
    .createTable("dialboard_state")
    .ifNotExists()
    .addColumn("id", "integer", (column) => column.primaryKey())
    .addColumn("format", "integer", (column) => column.notNull())
    .execute();
  if ((await formatOf(db)) === MIGRATIONS.length) return;

  await db
    .insertInto("dialboard_state")
    .values({ id: 1, format: 0 })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  await inWriteLock(db, async (trx) => {
    const format = await formatOf(trx);
    if (format > MIGRATIONS.length) {
      throw new DialboardError(
        "bad_configuration",
        `it has format ${format}, and this Dialboard knows ${MIGRATIONS.length}. Upgrade Dialboard`,
      );
    }
    for (const migration of MIGRATIONS.slice(format)) await migration(trx);
    await trx.updateTable("dialboard_state").set({ format: MIGRATIONS.length }).execute();
  });
}

async function formatOf(db: Database): Promise<number> {
  const state = await db.selectFrom("dialboard_state").select("format").executeTakeFirst();
  return state?.format ?? 0;
}
