import { closeSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { DialboardError, messageOf, systemCodeOf } from "../model/error.ts";
import { migrate } from "./migrate.ts";
import type { Database, Tables } from "./tables.ts";

export const IN_MEMORY = ":memory:";
const LOCK_WAIT_MS = 5000;

/** Opens the SQLite database, creating and migrating it as needed. It may start as a copy of another. */
export async function openDatabase(file: string, copyOf?: string): Promise<Database> {
  let sqlite: Sqlite.Database | undefined;
  try {
    if (file !== IN_MEMORY) createPrivately(file);
    sqlite = new Sqlite(copyOf === undefined ? file : snapshotOf(copyOf), {
      timeout: LOCK_WAIT_MS,
    });
    await enableWal(sqlite);
    // In WAL mode only FULL syncs each commit, so that an acknowledged write survives a power cut.
    sqlite.pragma("synchronous = FULL");
    sqlite.pragma("foreign_keys = ON");
    // Without this, an erased owner's values and a secret's earlier plain text stay in free pages.
    sqlite.pragma("secure_delete = ON");
    // SQLite's own knows only ASCII, where PostgreSQL's knows every alphabet.
    sqlite.function("lower", { deterministic: true }, (text) =>
      typeof text === "string" ? text.toLowerCase() : text,
    );
    const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: sqlite }) });
    await migrate(db);
    return db;
  } catch (cause) {
    sqlite?.close();
    const message = `Can't open the database ${copyOf ?? file}: ${messageOf(cause)}.`;
    throw new DialboardError("bad_configuration", message, { cause });
  }
}

function snapshotOf(file: string): Buffer {
  const original = new Sqlite(file, { timeout: LOCK_WAIT_MS, fileMustExist: true });
  try {
    // Bytes 18 and 19 of the header ask for a write-ahead log, which a database in memory can't have.
    return original.serialize().fill(1, 18, 20);
  } finally {
    original.close();
  }
}

/** Never opens an existing file: closing it would drop this process's SQLite locks on it. */
function createPrivately(file: string): void {
  try {
    closeSync(openSync(file, "wx", 0o600));
  } catch (error) {
    if (systemCodeOf(error) !== "EEXIST") throw error;
  }
}

/** SQLite does not wait for the lock that this needs, which two first starts may both want. */
async function enableWal(sqlite: Sqlite.Database): Promise<void> {
  for (let waited = 0; ; waited += 50) {
    try {
      sqlite.pragma("journal_mode = WAL");
      return;
    } catch (error) {
      if (systemCodeOf(error) !== "SQLITE_BUSY" || waited >= LOCK_WAIT_MS) throw error;
      await sleep(50);
    }
  }
}
