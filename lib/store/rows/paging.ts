import { type RawBuilder, type SqlBool, sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

const LONG_MARK = "/* long */";

/** End a query with this if it may scan very many rows. SQLite then runs it in another thread. */
export const LONG = sql.raw(LONG_MARK);
export const isMarkedLong = (text: string) => text.endsWith(LONG_MARK);

/** The access mode of a transaction that may change very many rows. SQLite runs it in another thread too. */
export const LONG_TRANSACTION = "read write";

export interface PageQuery {
  search: string;
  /** The sort key of the last row of the page before, or empty for the first page. */
  after: string;
  limit: number;
}

/** The most that the values in one page of a list may take, unless its first item alone is larger. */
export const PAGE_BYTES = 2 * 1024 * 1024;

/** The size of some columns of text. Neither database reads the text to measure it. */
export function bytesIn(...columns: string[]) {
  const sizes = columns.map((column) => sql`coalesce(octet_length(${sql.ref(column)}), 0)`);
  return sql<number>`(${sql.join(sizes, sql` + `)})`;
}

/** The first items that fit in one page, by number and by size. */
export function fitInPage<Item>(
  items: readonly Item[],
  limit: number,
  bytesOf: (item: Item) => number,
): Item[] {
  const page: Item[] = [];
  let total = 0;
  for (const item of items.slice(0, limit)) {
    total += bytesOf(item);
    if (total > PAGE_BYTES && page.length > 0) break;
    page.push(item);
  }
  return page;
}

export interface Page<Row> {
  rows: Row[];
  hasMore: boolean;
}

/** Reads one page of rows that may be large. It measures them first, and then loads those that fit. */
export async function readPage<Measured extends { bytes: number }, Row>(
  limit: number,
  measure: (limit: number) => Promise<Measured[]>,
  load: (fitting: Measured[]) => Promise<Row[]>,
): Promise<Page<Row>> {
  const measured = await measure(limit + 1);
  const fitting = fitInPage(measured, limit, ({ bytes }) => bytes);
  const rows = fitting.length > 0 ? await load(fitting) : [];
  // Otherwise a list would seem to end here, because these rows were deleted in between.
  if (rows.length === 0 && fitting.length > 0) return readPage(limit, measure, load);
  return { rows, hasMore: measured.length > fitting.length };
}

/**
 * Whether the column holds the text, whatever the case. Each letter is spelt out in both cases,
 * because SQLite's `lower` knows only ASCII, and PostgreSQL's depends on the database's language.
 */
export function contains(db: Database, column: string, text: string) {
  if (text === "") return sql<SqlBool>`true`;
  const postgres = isPostgres(db);
  // `like` is several times faster than a pattern of letters.
  if (!/[^ -~]/.test(text)) {
    const like = (subject: RawBuilder<unknown>, part: string) =>
      sql<SqlBool>`${subject} like ${`%${part.replace(/[!%_]/g, "!$&")}%`} escape '!'`;
    if (!postgres) return like(sql.ref(column), text);
    // Most of PostgreSQL's time goes into `lower`, so rows without the text's digits and signs are left out first.
    const [caseless = ""] = text.split(/[a-z]+/i).sort((a, b) => b.length - a.length);
    const inLowerCase = like(sql`lower(${sql.ref(column)} collate "C")`, text.toLowerCase());
    return sql<SqlBool>`(${like(sql.ref(column), caseless)} and ${inLowerCase})`;
  }
  const pattern = [...text].map((character) => {
    const cases = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    const letters = [...cases].filter((each) => [...each].length === 1);
    if (letters.length > 1) return `[${letters.join("")}]`;
    return postgres
      ? character.replace(/[$()*+.?[\\\]^{|}]/, "\\$&")
      : character.replace(/[*?[]/, "[$&]");
  });
  return postgres
    ? sql<SqlBool>`${sql.ref(column)} ~ ${pattern.join("")}`
    : sql<SqlBool>`${sql.ref(column)} glob ${`*${pattern.join("")}*`}`;
}
