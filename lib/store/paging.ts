import { type SqlBool, sql } from "kysely";

export interface PageQuery {
  search: string;
  /** The sort key of the last row of the page before, or empty for the first page. */
  after: string;
  limit: number;
}

/** Whether the column holds the text, whatever the case. `%` is no wildcard. */
export function contains(column: string, text: string) {
  const pattern = `%${text.replace(/[!%_]/g, "!$&")}%`;
  return sql<SqlBool>`lower(${sql.ref(column)}) like lower(${pattern}) escape '!'`;
}
