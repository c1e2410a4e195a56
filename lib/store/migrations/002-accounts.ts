import { type ColumnDefinitionBuilder, sql } from "kysely";
import type { Database } from "../tables.ts";

const required = (column: ColumnDefinitionBuilder) => column.notNull();
const ofAccount = (column: ColumnDefinitionBuilder) =>
  column.references("dialboard_accounts.id").onDelete("cascade");

/** The first four tables have the columns that Better Auth expects. */
export async function createAccounts({ schema }: Database): Promise<void> {
  const record = (table: string) =>
    schema
      .createTable(table)
      .addColumn("id", "text", (column) => column.notNull().primaryKey())
      .addColumn("createdAt", "timestamptz", required);

  await record("dialboard_accounts")
    .addColumn("updatedAt", "timestamptz", required)
    .addColumn("name", "text", required)
    .addColumn("email", "text", (column) => column.notNull().unique())
    .addColumn("emailVerified", "boolean", (column) => column.notNull().defaultTo(sql`false`))
    .addColumn("image", "text")
    .addColumn("role", "text", (column) => column.notNull().defaultTo("member"))
    .addColumn("disabledAt", "timestamptz")
    .addColumn("subject", "text", (column) => column.unique())
    .execute();

  await record("dialboard_credentials")
    .addColumn("updatedAt", "timestamptz", required)
    .addColumn("userId", "text", (column) => ofAccount(column).notNull())
    .addColumn("accountId", "text", required)
    .addColumn("providerId", "text", required)
    .addColumn("password", "text")
    .addColumn("accessToken", "text")
    .addColumn("refreshToken", "text")
    .addColumn("idToken", "text")
    .addColumn("accessTokenExpiresAt", "timestamptz")
    .addColumn("refreshTokenExpiresAt", "timestamptz")
    .addColumn("scope", "text")
    .execute();

  await record("dialboard_sessions")
    .addColumn("updatedAt", "timestamptz", required)
    .addColumn("userId", "text", (column) => ofAccount(column).notNull())
    .addColumn("token", "text", (column) => column.notNull().unique())
    .addColumn("expiresAt", "timestamptz", required)
    .addColumn("ipAddress", "text")
    .addColumn("userAgent", "text")
    .execute();

  await record("dialboard_verifications")
    .addColumn("updatedAt", "timestamptz", required)
    .addColumn("identifier", "text", required)
    .addColumn("value", "text", required)
    .addColumn("expiresAt", "timestamptz", required)
    .execute();

  await record("dialboard_tokens")
    .addColumn("name", "text", required)
    .addColumn("hash", "text", (column) => column.notNull().unique())
    .addColumn("role", "text", required)
    .addColumn("grants", "text", required)
    .addColumn("registries", "text")
    .addColumn("userId", "text", ofAccount)
    .addColumn("expiresAt", "timestamptz")
    .addColumn("revokedAt", "timestamptz")
    .execute();

  await schema
    .createTable("dialboard_attempts")
    .addColumn("key", "text", (column) => column.notNull().primaryKey())
    .addColumn("count", "integer", required)
    .addColumn("expiresAt", "timestamptz", required)
    .execute();

  for (const [table, column] of [
    ["dialboard_credentials", "userId"],
    ["dialboard_sessions", "userId"],
    ["dialboard_verifications", "identifier"],
    ["dialboard_attempts", "expiresAt"],
  ] as const) {
    await schema.createIndex(`${table}_${column}`).on(table).column(column).execute();
  }
}
