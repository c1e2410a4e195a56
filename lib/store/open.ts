import { DialboardError, messageOf } from "../model/error.ts";
import { createFeed, type Feed } from "./feed.ts";
import { formatOf, migrate } from "./migrate.ts";
import { connectSqlite } from "./sqlite.ts";
import type { Connection, Database } from "./tables.ts";

/** A SQLite file, or a PostgreSQL database. */
export type Address = { file: string } | { url: string };

export interface OpenDatabase {
  db: Database;
  feed: Feed;
  close(): Promise<void>;
}

/** The address without its password. */
export function describeAddress(address: Address): string {
  if ("file" in address) return address.file;
  return address.url.replace(/\/\/.*@/, "//").replace(/\?.*/, "");
}

async function connected<T>(address: Address, work: (connection: Connection) => Promise<T>) {
  let connection: Connection | undefined;
  try {
    connection =
      "file" in address
        ? connectSqlite(address.file)
        : await (await import("./postgres.ts")).connectPostgres(address.url);
    return await work(connection);
  } catch (error) {
    await connection?.close().catch(() => {});
    const cause = (error instanceof DialboardError && error.cause) || error;
    const reason = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
    const message = `Can't open the database ${describeAddress(address)}: ${reason.replace(/\.$/, "")}.`;
    throw new DialboardError("bad_configuration", message, { cause });
  }
}

/** Creates and migrates the tables as needed. */
export function openDatabase(address: Address): Promise<OpenDatabase> {
  return connected(address, async (connection) => {
    await migrate(connection.db);
    const feed = await createFeed(connection);
    let closing: Promise<void> | undefined;
    function close() {
      feed.close();
      closing ??= connection.close();
      return closing;
    }
    return { db: connection.db, feed, close };
  });
}

/** Whether Dialboard's tables are there. It creates none. */
export function hasTables(url: string): Promise<boolean> {
  return connected({ url }, async ({ db, close }) => {
    const format = await formatOf(db);
    await close();
    return format > 0;
  });
}
