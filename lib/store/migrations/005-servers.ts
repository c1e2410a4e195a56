import { sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

const SORTED = {
  dialboard_values: ["registry", "owner", "key", "value"],
  dialboard_changes: ["registry", "owner", "key"],
  dialboard_accounts: ["email"],
};

export async function prepareForServers(db: Database): Promise<void> {
  const state = db.schema.alterTable("dialboard_state");
  await state.addColumn("accessVersion", "integer", (c) => c.notNull().defaultTo(0)).execute();
  await state.addColumn("renames", "text", (c) => c.notNull().defaultTo("[]")).execute();

  // SQLite sorts by bytes, and PostgreSQL by its database's language unless it is told otherwise.
  for (const [table, columns] of isPostgres(db) ? Object.entries(SORTED) : []) {
    const changes = columns.map((name) => sql`alter ${sql.id(name)} type text collate "C"`);
    await sql`alter table ${sql.id(table)} ${sql.join(changes)}`.execute(db);
  }

  await db.schema
    .createIndex("dialboard_values_key")
    .on("dialboard_values")
    .columns(["registry", "key", "owner"])
    .execute();
}
