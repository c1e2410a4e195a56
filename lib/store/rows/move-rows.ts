import { sql } from "kysely";
import type { LogPosition } from "../log-position.ts";
import type { Database } from "../tables.ts";
import { groupAround, parseStoredText } from "./group-rows.ts";

export interface LoggedMove {
  changeSet: number;
  from: string;
  to: string | undefined;
}

/** The moves of owners and groups out of a group, in a part of the log. Owners who move together count once. */
export async function listMoves(
  db: Database,
  registry: string,
  after: LogPosition,
  upTo: LogPosition,
): Promise<LoggedMove[]> {
  const rows = await db
    .selectFrom("dialboard_changes")
    .select(["changeSet", "oldValue", "newValue"])
    .distinct()
    .where((eb) => eb(eb.refTuple("changeSet", "position"), ">", eb.tuple(...after)))
    .where((eb) => eb(eb.refTuple("changeSet", "position"), "<=", eb.tuple(...upTo)))
    // With `||`, SQLite can't prefer an index that has all of the registry's changes.
    .where(sql`registry || ''`, "=", registry)
    .where(sql<boolean>`(action = 'move' or (action = 'group' and "newValue" is not null))`)
    .where("oldValue", "is not", null)
    .execute();
  return rows.flatMap(({ changeSet, oldValue, newValue }) => {
    const from = groupAround(parseStoredText(oldValue));
    const to = groupAround(parseStoredText(newValue));
    return from === undefined || from === to ? [] : { changeSet, from, to };
  });
}
