import { closeSync, fsyncSync, openSync, rmSync } from "node:fs";
import { sql } from "kysely";
import { DialboardError, messageOf, systemCodeOf } from "../model/error.ts";
import { copyDatabase } from "./copy.ts";
import { openDatabase } from "./open.ts";
import { type Database, isPostgres } from "./tables.ts";

/** Writes a consistent copy of a database that may be in use, as a SQLite file. It never overwrites a file. */
export async function backUp(db: Database, file: string): Promise<void> {
  let handle: number | undefined;
  try {
    handle = openSync(file, "wx", 0o600);
    if (isPostgres(db)) {
      const copy = await openDatabase({ file });
      await copyDatabase(db, copy.db).finally(copy.close);
    } else {
      await sql`vacuum into ${file}`.execute(db);
    }
    fsyncSync(handle);
  } catch (cause) {
    if (handle !== undefined) rmSync(file);
    const reason =
      systemCodeOf(cause) === "EEXIST"
        ? "it already exists"
        : messageOf(Object(cause).cause ?? cause);
    throw new DialboardError("bad_configuration", `Can't write the backup ${file}: ${reason}.`, {
      cause,
    });
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
