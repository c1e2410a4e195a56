import { createHash } from "node:crypto";
import { sql } from "kysely";
import { storeError } from "../shared/errors/store-errors.ts";
import { checkFormat, formatOf, hasTable } from "./migrate.ts";
import { type Database, isPostgres, type Tables } from "./tables.ts";
import { inWriteLock } from "./write-lock.ts";

type TableName = keyof Tables;
type AnyRow = Record<string, unknown>;

/** Each table's primary key, in an order that satisfies the foreign keys. */
const KEYS: Record<TableName, string[]> = {
  dialboard_state: ["id"],
  dialboard_format: ["id"],
  dialboard_values: ["registry", "owner", "key"],
  dialboard_owners: ["registry", "owner"],
  dialboard_schemas: ["registry", "key"],
  dialboard_hidden_keys: ["registry", "key"],
  dialboard_change_sets: ["id"],
  dialboard_changes: ["changeSet", "position"],
  dialboard_files: ["id"],
  dialboard_proposals: ["id"],
  dialboard_proposed: ["proposal", "position"],
  dialboard_webhooks: ["name"],
  dialboard_accounts: ["id"],
  dialboard_credentials: ["id"],
  dialboard_sessions: ["id"],
  dialboard_verifications: ["id"],
  dialboard_tokens: ["id"],
  dialboard_links: ["hash"],
  dialboard_attempts: ["key"],
};

const BYTES_IN_STATEMENT = 8 * 1024 * 1024;

/** The form that SQLite stores, and that PostgreSQL takes too. */
function portable(cell: unknown): unknown {
  if (cell instanceof Date) return cell.toISOString();
  return typeof cell === "boolean" ? Number(cell) : cell;
}

async function* pagesOf(db: Database, table: string, key: string[]): AsyncGenerator<AnyRow[]> {
  const columns = sql.join(key.map((name) => sql.id(name)));
  const size = table === "dialboard_files" ? 4 : 500;
  for (let after = sql`true`; ; ) {
    const { rows } = await sql<AnyRow>`
      select * from ${sql.id(table)} where ${after} order by ${columns} limit ${size}`.execute(db);
    yield rows.map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, portable(cell)])),
    );
    const last = rows[size - 1];
    if (!last) return;
    after = sql`(${columns}) > (${sql.join(key.map((name) => last[name]))})`;
  }
}

async function insertRows(db: Database, table: string, rows: AnyRow[]): Promise<void> {
  const names = Object.keys(rows[0] ?? {});
  if (names.length === 0) return;
  const bytes = rows.flatMap(Object.values).reduce((sum, cell) => sum + (cell?.length ?? 0), 0);
  if (bytes > BYTES_IN_STATEMENT && rows.length > 1) {
    for (const row of rows) await insertRows(db, table, [row]);
    return;
  }
  const tuples = rows.map((row) => sql`(${sql.join(names.map((name) => row[name]))})`);
  await sql`insert into ${sql.id(table)} (${sql.join(names.map((name) => sql.id(name)))})
    values ${sql.join(tuples)}`.execute(db);
}

/** A sum of hashes, so that the order of the rows does not count. */
function checksumOf(rows: AnyRow[]): bigint {
  return rows.reduce((sum, row) => {
    const hash = createHash("sha256");
    for (const [name, cell] of Object.entries(row).sort(([a], [b]) => (a < b ? -1 : 1)))
      hash.update(name).update(cell instanceof Uint8Array ? cell : JSON.stringify(cell));
    return sum + BigInt(`0x${hash.digest("hex")}`);
  }, 0n);
}

/**
 * Copies a snapshot of a database into an unused database of the same format, and verifies the copy
 * before committing. Returns the number of rows in each table.
 */
export function copyDatabase(source: Database, target: Database): Promise<Map<string, number>> {
  const copy = (from: Database) =>
    inWriteLock(target, async (to, { lastChangeSet }) => {
      if (lastChangeSet > 0) throw storeError("copy_target_used");
      const counts = new Map<string, number>();
      for (const [table, key] of Object.entries(KEYS)) {
        if (!(await hasTable(from, table))) continue;
        // Even an unused target may have a state row and a setup link, if a server was started on
        // it.
        await sql`delete from ${sql.id(table)}`.execute(to);
        let count = 0;
        let difference = 0n;
        for await (const rows of pagesOf(from, table, key)) {
          await insertRows(to, table, rows);
          count += rows.length;
          difference += checksumOf(rows);
        }
        for await (const rows of pagesOf(to, table, key)) difference -= checksumOf(rows);
        if (difference !== 0n) throw storeError("copy_differs", { table });
        counts.set(table, count);
      }
      return counts;
    });
  return source
    .transaction()
    .setIsolationLevel("repeatable read")
    .execute(async (snapshot) => {
      if (isPostgres(snapshot))
        await sql`set local idle_in_transaction_session_timeout = 0`.execute(snapshot);
      // The tables of a newer format would be left out.
      checkFormat(await formatOf(snapshot));
      return copy(snapshot);
    });
}
