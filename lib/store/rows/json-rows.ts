// Many rows or ids go to the database as one parameter, in JSON. A statement then has no limit on
// their number, and takes no longer to build than one for a single row.
import { setImmediate as nextTurn } from "node:timers/promises";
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
  return sql`select ${sql.raw(fields.join())} from json_each(${json})`;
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
  /** An insert adds no row unless the condition holds. */
  query(condition?: RawBuilder<unknown>): RawBuilder<unknown>;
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
    const query: Statement["query"] = (condition = sql`true`) =>
      sql`${start} ${selectRows(db, columns, json)} where ${condition} ${sql.raw(onConflict)}`;
    yield { query, size: json.length };
  }
}

/** For PostgreSQL. The steps are named `step0`, `step1` and so on, and none sees the rows that another writes. */
export function asOneStatement(steps: readonly RawBuilder<unknown>[], last: RawBuilder<unknown>) {
  const named = steps.map((query, n) => sql`${sql.raw(`step${n}`)} as (${query})`);
  return named.length > 0 ? sql`with ${sql.join(named)} ${last}` : last;
}

/** PostgreSQL takes small statements together, which saves a round trip for each. */
function* inRoundTrips(db: Database, lists: readonly Iterable<Statement>[]) {
  let waiting: RawBuilder<unknown>[] = [];
  let size = 0;
  for (const statements of lists) {
    for (const statement of statements) {
      size += statement.size;
      if (isPostgres(db) && size < CHARACTERS_IN_BATCH) {
        waiting.push(statement.query());
        continue;
      }
      yield {
        query: asOneStatement(waiting, statement.query()),
        isFull: size >= CHARACTERS_IN_BATCH,
      };
      waiting = [];
      size = 0;
    }
  }
  const last = waiting.pop();
  if (last) yield { query: asOneStatement(waiting, last), isFull: false };
}

/** Runs statements of which none reads what another writes. */
export async function runAll(db: Database, ...lists: Iterable<Statement>[]): Promise<void> {
  let running: Promise<unknown> | undefined;
  for (const { query, isFull } of inRoundTrips(db, lists)) {
    await running;
    running = query.execute(db);
    // Its error is thrown where it is awaited.
    running.catch(() => {});
    // This lets it leave, so that the database works on it while the next one is made.
    if (isFull) await nextTurn();
  }
  await running;
}
