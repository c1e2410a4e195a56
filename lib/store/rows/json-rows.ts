// Many rows or ids go to the database as one parameter, in JSON. A statement then has no limit on
// their number, and takes no longer to build than one for a single row.
import { type RawBuilder, sql } from "kysely";
import { type Database, isPostgres, type Tables } from "../tables.ts";

/** A longer statement would keep other requests waiting. */
const CHARACTERS_IN_BATCH = 128 * 1024;
/** Up to here, a list has a parameter for each item, so that the planner knows its length. */
const MAX_SHORT_LIST = 100;

/** A query for these texts, in a column named `value`. */
export function selectTexts(db: Database, texts: readonly string[]) {
  const json = JSON.stringify(texts);
  return isPostgres(db)
    ? sql`select value from json_array_elements_text(${json})`
    : sql`select value from json_each(${json})`;
}

/** Whether a column holds one of any number of texts. */
export function isOneOf(db: Database, column: string, texts: readonly string[]) {
  const subject = sql.ref(column);
  if (texts.length === 0) return sql<boolean>`false`;
  if (texts.length <= MAX_SHORT_LIST) return sql<boolean>`${subject} in (${sql.join(texts)})`;
  return isPostgres(db)
    ? sql<boolean>`${subject} = any(${texts})`
    : sql<boolean>`${subject} in (${selectTexts(db, texts)})`;
}

/** Names of columns, with their types on PostgreSQL. */
type Columns<Name extends string = string> = Record<Name, "text" | "integer" | "timestamptz">;

/** A query for a JSON list of objects, which have a field for each column. */
export function selectRows(db: Database, columns: Columns, json: string) {
  if (isPostgres(db)) {
    const typed = Object.entries(columns).map(([name, type]) => `"${name}" ${type}`);
    return sql`select * from json_to_recordset(${json}) as given (${sql.raw(typed.join())})`;
  }
  const fields = Object.keys(columns).map((name) => `value ->> '${name}' as "${name}"`);
  // Without a `where`, SQLite would take an `on conflict` after it for a join's condition.
  return sql`select ${sql.raw(fields.join())} from json_each(${json}) where true`;
}

/** Rows as JSON lists of a bounded size. Each row is made only when its list is asked for. */
function* inJsonBatches(rows: Iterable<object>): Generator<string> {
  let texts: string[] = [];
  let size = 0;
  for (const row of rows) {
    const text = JSON.stringify(row);
    texts.push(text);
    size += text.length;
    if (size < CHARACTERS_IN_BATCH) continue;
    yield `[${texts.join()}]`;
    texts = [];
    size = 0;
  }
  if (texts.length > 0) yield `[${texts.join()}]`;
}

/** A statement that returns no rows, with the length of the JSON in it. */
export interface Statement {
  query: RawBuilder<unknown>;
  size: number;
}

/** The statements that insert any number of rows. */
export function* insertsOf<Table extends keyof Tables>(
  db: Database,
  table: Table,
  columns: Columns<keyof Tables[Table] & string>,
  rows: Iterable<object>,
  onConflict = "",
): Generator<Statement> {
  const start = sql.raw(`insert into ${table} ("${Object.keys(columns).join('", "')}")`);
  for (const json of inJsonBatches(rows)) {
    const query = sql`${start} ${selectRows(db, columns, json)} ${sql.raw(onConflict)}`;
    yield { query, size: json.length };
  }
}

/**
 * Runs statements of which none reads what another writes. PostgreSQL takes small ones together,
 * which saves a round trip for each.
 */
export async function runAll(db: Database, ...lists: Iterable<Statement>[]): Promise<void> {
  let waiting: RawBuilder<unknown>[] = [];
  let size = 0;
  async function flush() {
    const last = waiting.pop();
    const others = waiting.map((query, n) => sql`${sql.raw(`step${n}`)} as (${query})`);
    waiting = [];
    size = 0;
    if (last) await (others.length > 0 ? sql`with ${sql.join(others)} ${last}` : last).execute(db);
  }
  for (const statements of lists) {
    for (const statement of statements) {
      waiting.push(statement.query);
      size += statement.size;
      if (size >= CHARACTERS_IN_BATCH || !isPostgres(db)) await flush();
    }
  }
  await flush();
}
