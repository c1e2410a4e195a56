import { sql } from "kysely";
import type { Database } from "../tables.ts";

export async function createFiles({ schema }: Database): Promise<void> {
  await schema
    .createTable("dialboard_files")
    .addColumn("id", "text", (column) => column.notNull().primaryKey())
    .addColumn("registry", "text", (column) => column.notNull())
    .addColumn("owner", "text", (column) => column.notNull())
    .addColumn("key", "text", (column) => column.notNull())
    .addColumn("name", "text", (column) => column.notNull())
    .addColumn("type", "text", (column) => column.notNull())
    .addColumn("size", "integer", (column) => column.notNull())
    .addColumn("uploadedBy", "text", (column) => column.notNull())
    .addColumn("uploadedAt", "timestamptz", (column) => column.notNull())
    .addColumn("savedAt", "timestamptz")
    // SQLite has no type of this name, and stores bytes as bytes in any column.
    .addColumn("data", sql`bytea`, (column) => column.notNull())
    .execute();
}
