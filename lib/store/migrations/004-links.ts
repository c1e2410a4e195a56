import type { Database } from "../tables.ts";

export async function createLinks({ schema }: Database): Promise<void> {
  await schema
    .createTable("dialboard_links")
    .addColumn("hash", "text", (column) => column.notNull().primaryKey())
    .addColumn("stage", "text", (column) => column.notNull())
    .addColumn("owner", "text", (column) => column.notNull())
    .addColumn("tokenId", "text", (column) =>
      column.notNull().references("dialboard_tokens.id").onDelete("cascade"),
    )
    .addColumn("returnTo", "text")
    .addColumn("expiresAt", "timestamptz", (column) => column.notNull())
    .execute();
  await schema
    .createIndex("dialboard_links_expiresAt")
    .on("dialboard_links")
    .column("expiresAt")
    .execute();
}
