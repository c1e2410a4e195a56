import { closeSync, fsyncSync, openSync, rmSync } from "node:fs";
import { sql } from "kysely";
import { DialboardError, messageOf, systemCodeOf } from "../model/error.ts";
import type { Database } from "./tables.ts";

/** Writes a consistent copy of a database that may be in use. It never overwrites a file. */
export async function backUp(db: Database, file: string): Promise<void> {
  let handle: number | undefined;
  try {
    handle = openSync(file, "wx", 0o600);
    await sql`vacuum into ${file}`.execute(db);
    fsyncSync(handle);
  } catch (cause) {
    if (handle !== undefined) rmSync(file);
    const reason = systemCodeOf(cause) === "EEXIST" ? "it already exists" : messageOf(cause);
    throw new DialboardError("bad_configuration", `Can't write the backup ${file}: ${reason}.`, {
      cause,
    });
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
