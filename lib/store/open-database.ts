import { sql } from "kysely";
import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { messageOf } from "../shared/errors/thrown.ts";
import { type ChangeFeed, createChangeFeed } from "./change-feed.ts";
import { copyDatabase } from "./copy-database.ts";
import { mayPass } from "./database-errors.ts";
import { checkCompatible, checkFormat, FORMAT, formatOf, migrate } from "./migrate.ts";
import { readState } from "./rows/state-row.ts";
import { type Connection, type Database, IN_MEMORY, isPostgres } from "./tables.ts";

/** A SQLite file, or a PostgreSQL database. */
export type DatabaseAddress = { file: string } | { url: string };

export interface OpenDatabase {
  db: Database;
  feed: ChangeFeed;
  /** The database as it is now, on a connection of its own, so that a long read blocks nothing. */
  openSnapshot(): Promise<{ db: Database; close(): Promise<void> }>;
  close(): Promise<void>;
}

/** The address without its password. */
export function describeAddress(address: DatabaseAddress): string {
  if ("file" in address) return address.file;
  return address.url.replace(/\/\/.*@/, "//").replace(/\?.*/, "");
}

async function withConnection<T>(
  address: DatabaseAddress,
  work: (connection: Connection) => Promise<T>,
) {
  let connection: Connection | undefined;
  try {
    // Only the driver that is used is loaded.
    connection =
      "file" in address
        ? await (await import("./sqlite.ts")).connectSqlite(address.file)
        : await (await import("./postgres.ts")).connectPostgres(address.url);
    return await work(connection);
  } catch (error) {
    await connection?.close().catch(() => {});
    if (error instanceof DialboardError && error.code === "bad_configuration") throw error;
    const cause = (error instanceof DialboardError && error.cause) || error;
    const reason = messageOf(cause);
    const code = mayPass(error) ? "open_unavailable" : "open_failed";
    throw storeError(code, { database: describeAddress(address), reason }, { cause });
  }
}

/** Creates and migrates the tables as needed. `fill` may put something into the database first. */
export function openDatabase(
  address: DatabaseAddress,
  fill?: (db: Database) => Promise<void>,
): Promise<OpenDatabase> {
  return withConnection(address, async (connection) => {
    await fill?.(connection.db);
    await migrate(connection.db);
    const feed = await createChangeFeed(connection);
    let closing: Promise<void> | undefined;
    function close() {
      feed.close();
      closing ??= connection.close();
      return closing;
    }
    const isInMemory = "file" in address && address.file === IN_MEMORY;
    const { db } = connection;
    return {
      db,
      feed,
      close,
      openSnapshot: () => (isInMemory ? openCopyOf(db) : snapshotOf(address)),
    };
  });
}

function snapshotOf(address: DatabaseAddress) {
  return withConnection(address, async ({ db, close }) => {
    const trx = await db.startTransaction().setIsolationLevel("repeatable read").execute();
    const end = async () => void (await trx.rollback().execute().finally(close));
    try {
      if (isPostgres(trx))
        await sql`set local idle_in_transaction_session_timeout = 0`.execute(trx);
      // The snapshot begins with the first read.
      await readState(trx);
    } catch (error) {
      await trx.rollback().execute();
      throw error;
    }
    let closing: Promise<void> | undefined;
    function closeOnce() {
      closing ??= end();
      return closing;
    }
    return { db: trx, close: closeOnce };
  });
}

/** Runs `work` on a database without migrating it. */
export async function withDatabase<T>(
  address: DatabaseAddress,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const { db, close } = await withConnection(address, async (connection) => {
    await checkCompatible(connection.db);
    return connection;
  });
  return work(db).finally(close);
}

/** Copies `source` into an empty database, in the format of `source`. */
export async function fillFrom(source: Database, empty: Database): Promise<void> {
  const format = await formatOf(source);
  checkFormat(format);
  await migrate(empty, format);
  if (format > 0) await copyDatabase(source, empty);
}

export const openCopyOf = (source: Database): Promise<OpenDatabase> =>
  openDatabase({ file: IN_MEMORY }, (db) => fillFrom(source, db));

/**
 * For reading only. An older format is migrated in a copy, because older servers may be using it.
 */
export async function openForReading(address: DatabaseAddress): Promise<OpenDatabase> {
  const copy = await withDatabase(
    address,
    async (db) => (await formatOf(db)) < FORMAT && openCopyOf(db),
  );
  return copy || openDatabase(address);
}
