import { type SqlBool, sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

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
  // `strpos` is several times faster than a PostgreSQL regular expression.
  if (postgres && !/[^ -~]/.test(text))
    return sql<SqlBool>`strpos(lower(${sql.ref(column)} collate "C"), ${text.toLowerCase()}) > 0`;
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
