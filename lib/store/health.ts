import { sql } from "kysely";
import type { Database } from "./tables.ts";

/** Throws unless the tables that reads need can be read. They can't while somebody has locked one. */
export async function checkReadable(db: Database): Promise<void> {
  await sql`select 1 from dialboard_values, dialboard_changes, dialboard_change_sets, dialboard_tokens where false`.execute(
    db,
  );
}
