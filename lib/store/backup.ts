import { randomUUID } from "node:crypto";
import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from "node:fs";
import { sql } from "kysely";
import { storeError } from "../shared/errors/store-errors.ts";
import { causeOf, messageOf } from "../shared/errors/thrown.ts";
import { fillFrom, withDatabase } from "./open-database.ts";
import { type Database, isPostgres } from "./tables.ts";

/**
 * Writes a consistent copy of a database that may be in use, as a SQLite file in the same format.
 * It writes a temporary file and renames it when complete. It never overwrites an existing file.
 */
export async function backUp(db: Database, file: string): Promise<void> {
  const partial = `${file}.${randomUUID().slice(0, 8)}.partial`;
  const refuseOverwriting = () => {
    if (existsSync(file)) throw new Error("it already exists");
  };
  let handle: number | undefined;
  try {
    refuseOverwriting();
    handle = openSync(partial, "wx", 0o600);
    if (isPostgres(db)) await withDatabase({ file: partial }, (copy) => fillFrom(db, copy));
    else await sql`vacuum into ${partial}`.execute(db);
    fsyncSync(handle);
    refuseOverwriting();
    renameSync(partial, file);
  } catch (cause) {
    if (handle !== undefined) rmSync(partial);
    const reason = messageOf(causeOf(cause) ?? cause);
    throw storeError("backup_failed", { file, reason }, { cause });
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
