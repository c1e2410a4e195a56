import type { Database } from "../tables.ts";

export async function addGenerations({ schema }: Database): Promise<void> {
  await schema
    .alterTable("dialboard_values")
    .addColumn("generation", "integer", (column) => column.notNull().defaultTo(0))
    .execute();
  await schema
    .alterTable("dialboard_accounts")
    .addColumn("emailUnconfirmed", "integer", (column) => column.notNull().defaultTo(0))
    .execute();
  await schema
    .createIndex("dialboard_files_owner")
    .on("dialboard_files")
    .columns(["registry", "owner"])
    .execute();
}
