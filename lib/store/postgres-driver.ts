import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
} from "kysely";
import pg from "pg";
import { afterDelay } from "../shared/async/timers.ts";
import { systemCodeOf } from "../shared/errors/thrown.ts";
import { type DatabaseFailure, databaseError } from "./database-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { isMarkedLong } from "./rows/paging.ts";
import type { Database, Tables } from "./tables.ts";

/** How long a connection that can't write is kept. A new one may reach the primary. */
const READ_ONLY_LIFETIME_MS = 1000;
const SLOW_QUERY_MS = 1000;
/** For a query outside a transaction, unless it is marked as long. */
const DEADLINE_MS = 4000;

interface DriverHooks {
  /** Wraps each query. */
  guard?<T>(answer: Promise<T>): Promise<T>;
  /** Called when a write finds the server to be read-only. */
  onReadOnly(): void;
  /** Called each second while a query has no answer. */
  onSlowQuery?(): void;
}

export function kyselyOn(driver: Driver): Database {
  return new Kysely<Tables>({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new PostgresAdapter(),
      createQueryCompiler: () => new PostgresQueryCompiler(),
      createIntrospector: (db) => Object.assign(new PostgresIntrospector(db), { isPostgres: true }),
    },
  });
}

function failureOf(error: unknown, { isInTransaction, isOverdue }: ClientLease): DatabaseFailure {
  if (error instanceof RangeError) return "failed";
  if (isOverdue) return "slow";
  const code = error instanceof pg.DatabaseError ? (error.code ?? "") : undefined;
  if (code === undefined || /^(08|57P|25P03|53300)/.test(code)) return "unreachable";
  if (code === "55P03") return isInTransaction ? "locked" : "slow";
  if (code === "25006" || code === "42501") return "read_only";
  return code === "53100" ? "full" : "failed";
}

/** A client that is out of the pool. A broken one does not go back. */
interface ClientLease {
  client: pg.PoolClient;
  isBroken: boolean;
  isInTransaction: boolean;
  isOverdue: boolean;
}

/** Watches a query until the returned function is called. One that is overdue loses its connection. */
function watchQuery(lease: ClientLease, text: string, { onSlowQuery }: DriverHooks): () => void {
  let waited = 0;
  let cancel = afterDelay(SLOW_QUERY_MS, check);
  function check() {
    waited += SLOW_QUERY_MS;
    onSlowQuery?.();
    lease.isOverdue = waited >= DEADLINE_MS && !lease.isInTransaction && !isMarkedLong(text);
    if (!lease.isOverdue) cancel = afterDelay(SLOW_QUERY_MS, check);
    else if (lease.client instanceof pg.Client) lease.client.connection.stream.destroy();
  }
  return () => cancel();
}

function connectionOn(lease: ClientLease, hooks: DriverHooks): DatabaseConnection {
  const { guard = (answer) => answer, onReadOnly } = hooks;
  return {
    async executeQuery({ sql: text, parameters }) {
      const stopWatching = watchQuery(lease, text, hooks);
      try {
        const { rows, rowCount } = await guard(lease.client.query(text, [...parameters]));
        return { rows, numAffectedRows: BigInt(rowCount ?? 0) };
      } catch (cause) {
        const failure = failureOf(cause, lease);
        lease.isBroken ||= failure === "unreachable" || lease.isOverdue;
        if (systemCodeOf(cause) === "25006") onReadOnly();
        throw databaseError(text === "commit" && lease.isBroken ? "unconfirmed" : failure, cause);
      } finally {
        stopWatching();
      }
    },
    streamQuery() {
      throw new Error("Read in pages, not in a stream.");
    },
  };
}

/** Unlike Kysely's own driver, this one survives a lost connection, and says what went wrong. */
export function createDriver(pool: pg.Pool, hooks: DriverHooks) {
  // Each connection, with the time after which it is not used again.
  const clients = new Map<pg.ClientBase, number>();
  const inUse = new Map<DatabaseConnection, ClientLease>();
  // An "error" event without a listener would crash the process. The query that uses the broken
  // connection fails anyway, so the event can be ignored.
  function track(client: pg.ClientBase): void {
    client.on("error", () => {});
    client.on("end", () => clients.delete(client));
    clients.set(client, Infinity);
  }
  pool.on("error", () => {});

  const execute = async (connection: DatabaseConnection, text: string) =>
    void (await connection.executeQuery(CompiledQuery.raw(text)));

  async function connect(): Promise<pg.PoolClient> {
    const askedAt = Date.now();
    for (;;) {
      const client = await pool.connect();
      if ((clients.get(client) ?? Infinity) > askedAt) return client;
      client.release(true);
    }
  }

  const driver: Driver = {
    async init() {},
    async acquireConnection() {
      const client = await connect().catch((cause: unknown) => {
        throw databaseError("unreachable", cause);
      });
      const lease = { client, isBroken: false, isInTransaction: false, isOverdue: false };
      const connection = connectionOn(lease, hooks);
      inUse.set(connection, lease);
      return connection;
    },
    // The write lock relies on "read committed", whatever the database's default is. The idle
    // timeout disconnects a process that hangs while it holds the lock.
    beginTransaction(connection, { isolationLevel = "read committed" }) {
      const lease = inUse.get(connection);
      if (lease) lease.isInTransaction = true;
      return execute(
        connection,
        `begin isolation level ${isolationLevel}; set local lock_timeout = '${LOCK_WAIT_SECONDS}s'; ` +
          "set local idle_in_transaction_session_timeout = '30s'",
      );
    },
    commitTransaction: (connection) => execute(connection, "commit"),
    rollbackTransaction: (connection) => execute(connection, "rollback").catch(() => {}),
    async releaseConnection(connection) {
      const lease = inUse.get(connection);
      inUse.delete(connection);
      lease?.client.release(lease.isBroken);
    },
    destroy: () => pool.end(),
  };
  return {
    ...driver,
    track,
    markReadOnly(client: pg.ClientBase) {
      clients.set(client, Date.now() + READ_ONLY_LIFETIME_MS);
    },
    /** Lets every connection finish its work, and then replaces it. */
    replaceAll() {
      for (const client of clients.keys()) clients.set(client, 0);
    },
  };
}
