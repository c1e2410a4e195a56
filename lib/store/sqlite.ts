import { closeSync, openSync } from "node:fs";
import type Sqlite from "better-sqlite3";
import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from "kysely";
import { LRUCache } from "lru-cache";
import { giveWay, TURN_MS } from "../shared/async/turns.ts";
import { systemCodeOf } from "../shared/errors/thrown.ts";
import { databaseError } from "./database-errors.ts";
import { loadSqlite } from "./load-sqlite.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { isMarkedLong, LONG_TRANSACTION } from "./rows/paging.ts";
import { failureOf, SqliteLock } from "./sqlite-lock.ts";
import { createSqliteWorker, type SqliteThread, startThread } from "./sqlite-worker.ts";
import { type Connection, IN_MEMORY, type Tables } from "./tables.ts";

const POLL_MS = 25;
const IDLE_POLL_MS = 300;

const MAX_CACHED_SQL_LENGTH = 8000;
/** In a smaller database, a scan takes less time than starting a thread. */
const MIN_PAGES_FOR_WORKER = 4000;
const SETUP = [
  "pragma journal_mode = WAL",
  // In WAL mode only FULL syncs each commit, so that an acknowledged write survives a power cut.
  "pragma synchronous = FULL",
  "pragma foreign_keys = ON",
  // Without this, an erased owner's values and a secret's earlier plain text stay in free pages.
  "pragma secure_delete = ON",
  // SQLite's own default. The driver's 16 MB would only duplicate the operating system's cache.
  "pragma cache_size = -2000",
];

const THREAD_SETUP = [
  ...SETUP,
  "pragma cache_size = -32000",
  `pragma busy_timeout = ${LOCK_WAIT_SECONDS * 1000}`,
];

export async function connectSqlite(file: string): Promise<Connection> {
  // First, so that nothing is created if the driver is missing.
  const Database = await loadSqlite();
  const db = new Kysely<Tables>({
    dialect: {
      createDriver: () => createDriver(Database, file),
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new SqliteQueryCompiler(),
      createIntrospector: (each) => new SqliteIntrospector(each),
    },
  });
  return {
    db,
    pollDb: db,
    pollMs: POLL_MS,
    idlePollMs: IDLE_POLL_MS,
    isListening: () => false,
    onNotification() {},
    onSlowQuery() {},
    close: () => db.destroy(),
  };
}

/** Never opens an existing file: closing it would drop this process's SQLite locks on it. */
function createPrivately(file: string): void {
  try {
    closeSync(openSync(file, "wx", 0o600));
  } catch (error) {
    if (systemCodeOf(error) !== "EEXIST") throw error;
  }
}

/** Runs queries on a connection, and caches their prepared statements. */
function createRunner(sqlite: Sqlite.Database) {
  const statements = new LRUCache<string, Sqlite.Statement>({ max: 200 });
  return <Row>({ sql, parameters }: CompiledQuery): QueryResult<Row> => {
    let statement = statements.get(sql);
    if (!statement) {
      statement = sqlite.prepare(sql);
      if (sql.length <= MAX_CACHED_SQL_LENGTH) statements.set(sql, statement);
    }
    // Kysely knows a row's type from the query that it built.
    if (statement.reader) return { rows: statement.all(parameters) as Row[] };
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
  };
}

type QueryRunner = ReturnType<typeof createRunner>;

/**
 * Keeps a transaction that has lasted a while from holding up the rest. It gives way between its
 * queries, and others' reads go to a second connection.
 */
function createExecutor(Database: typeof Sqlite, file: string, run: QueryRunner, lock: SqliteLock) {
  let reader: { sqlite: Sqlite.Database; run: QueryRunner } | undefined;

  function openReader() {
    if (reader) return reader;
    const second = new Database(file, { timeout: 0, readonly: true });
    reader = { sqlite: second, run: createRunner(second) };
    return reader;
  }

  function executeQuery<Row>(
    connection: DatabaseConnection,
    query: CompiledQuery,
  ): Promise<QueryResult<Row>> {
    const { transaction } = lock;
    const isLong =
      transaction !== undefined &&
      file !== IN_MEMORY &&
      (reader !== undefined || performance.now() > transaction.turnEndsAt);
    if (isLong && transaction.holder !== connection && query.query.kind === "SelectQueryNode") {
      return Promise.resolve()
        .then(() => openReader().run<Row>(query))
        .catch(() => lock.whenUnlocked(connection, () => run<Row>(query)));
    }
    if (isLong && transaction.holder === connection && performance.now() > transaction.turnEndsAt) {
      openReader();
      return giveWay().then(() => {
        transaction.turnEndsAt = performance.now() + TURN_MS;
        return lock.whenUnlocked(connection, () => run<Row>(query));
      });
    }
    return lock.whenUnlocked(connection, () => run<Row>(query));
  }

  return { executeQuery, closeReader: () => reader?.sqlite.close() };
}

/** A thread for one long transaction. Undefined if there can be none, so that this thread must do the work. */
async function startWriter(Database: typeof Sqlite, file: string) {
  if (file === IN_MEMORY) return undefined;
  let thread: SqliteThread | undefined;
  try {
    thread = startThread(Database, file);
    for (const pragma of THREAD_SETUP) await thread.run(CompiledQuery.raw(pragma));
    return thread;
  } catch {
    await thread?.stop();
    return undefined;
  }
}

const runIn = (thread: SqliteThread, query: CompiledQuery) =>
  thread.run(query).catch((cause: unknown) => {
    throw databaseError(failureOf(systemCodeOf(cause)), cause);
  });

/**
 * Kysely's own driver lets SQLite wait for a lock, which blocks the event loop. This driver sleeps
 * between retries, so reads can continue.
 */
function createDriver(Database: typeof Sqlite, file: string): Driver {
  if (file !== IN_MEMORY) createPrivately(file);
  const sqlite = new Database(file, { timeout: 0 });
  const run = createRunner(sqlite);
  const lock = new SqliteLock();
  const { executeQuery, closeReader } = createExecutor(Database, file, run, lock);
  const worker = createSqliteWorker(Database, file);
  // The connections that are in a long transaction.
  const writers = new Map<DatabaseConnection, SqliteThread>();
  const isLarge = () =>
    file !== IN_MEMORY &&
    Number(sqlite.pragma("page_count", { simple: true })) >= MIN_PAGES_FOR_WORKER;

  /** If the worker fails, this thread runs the query, and reports any error as usual. */
  async function executeLong<Row>(
    connection: DatabaseConnection,
    query: CompiledQuery,
  ): Promise<QueryResult<Row>> {
    const result = await Promise.resolve()
      .then(() => (isLarge() ? worker.run(query) : undefined))
      .catch(() => undefined);
    return result ?? executeQuery<Row>(connection, query);
  }

  const execute = (connection: DatabaseConnection | undefined, sql: string) =>
    lock.whenUnlocked(connection, () => void run(CompiledQuery.raw(sql)));

  return {
    async init() {
      try {
        for (const pragma of SETUP) await lock.whenUnlocked(undefined, () => sqlite.exec(pragma));
      } catch (error) {
        sqlite.close();
        throw error;
      }
    },
    async acquireConnection() {
      const connection: DatabaseConnection = {
        executeQuery(query) {
          const writer = writers.get(connection);
          if (writer) return runIn(writer, query);
          return isMarkedLong(query.sql) && !lock.isHeldBy(connection)
            ? executeLong(connection, query)
            : executeQuery(connection, query);
        },
        streamQuery() {
          throw new Error("Read in pages, not in a stream.");
        },
      };
      return connection;
    },
    async beginTransaction(holder, { isolationLevel, accessMode }) {
      // Only read-only snapshots set an isolation level, and they need no write lock.
      const begin = CompiledQuery.raw(isolationLevel ? "begin" : "begin immediate");
      const writer = accessMode === LONG_TRANSACTION && (await startWriter(Database, file));
      if (writer) {
        writers.set(holder, writer);
        return void (await runIn(writer, begin));
      }
      await lock.whenUnlocked(holder, () => {
        run(begin);
        lock.take(holder);
      });
    },
    async commitTransaction(connection) {
      await connection.executeQuery(CompiledQuery.raw("commit"));
    },
    async rollbackTransaction(connection) {
      // The transaction may never have begun, and after a full disk SQLite has ended it already.
      if (lock.isHeldBy(connection) && sqlite.inTransaction) await execute(connection, "rollback");
    },
    async releaseConnection(connection) {
      lock.release(connection);
      // Closing its connection also rolls back a long transaction that has failed.
      await writers.get(connection)?.stop();
      writers.delete(connection);
    },
    async destroy() {
      await worker.stop();
      await lock.whenUnlocked(undefined, () => {
        closeReader();
        sqlite.close();
      });
    },
  };
}
