import { type RawBuilder, type SqlBool, sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

const LONG_MARK = "/* long */";

/** End a query with this if it may scan very many rows. SQLite then runs it in another thread. */
export const LONG = sql.raw(LONG_MARK);
export const isMarkedLong = (text: string) => text.endsWith(LONG_MARK);

export interface PageQuery {
  search: string;
  /** The sort key of the last row of the page before, or empty for the first page. */
  after: string;
  limit: number;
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
