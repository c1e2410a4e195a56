import { sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

const SORTED = {
  dialboard_values: ["registry", "owner", "key", "value"],
  dialboard_changes: ["registry", "owner", "key"],
  dialboard_accounts: ["email"],
};

const INDEXES = [
  ["dialboard_values", "key", "registry", "owner"],
  ["dialboard_changes", "key", "registry", "changeSet", "position"],
  ["dialboard_changes", "owner", "registry", "changeSet", "position"],
  ["dialboard_changes", "registry", "changeSet", "position"],
] as const;

export async function prepareForServers(db: Database): Promise<void> {
  const state = db.schema.alterTable("dialboard_state");
  await state.addColumn("accessVersion", "integer", (c) => c.notNull().defaultTo(0)).execute();
  await state.addColumn("renames", "text", (c) => c.notNull().defaultTo("[]")).execute();

  await db.schema
    .createTable("dialboard_schemas")
    .addColumn("registry", "text", (column) => column.notNull())
    .addColumn("key", "text", (column) => column.notNull())
    .addColumn("fingerprints", "text", (column) => column.notNull())
    .addPrimaryKeyConstraint("dialboard_schemas_pk", ["registry", "key"])
    .execute();

  // SQLite sorts by bytes, and PostgreSQL by its database's language unless it is told otherwise.
  for (const [table, columns] of isPostgres(db) ? Object.entries(SORTED) : []) {
    const changes = columns.map((name) => sql`alter ${sql.id(name)} type text collate "C"`);
    await sql`alter table ${sql.id(table)} ${sql.join(changes)}`.execute(db);
  }

  for (const column of ["key", "owner"])
    await db.schema.dropIndex(`dialboard_changes_${column}`).execute();
  for (const [table, ...columns] of INDEXES)
    await db.schema.createIndex(`${table}_${columns[0]}`).on(table).columns(columns).execute();
}
