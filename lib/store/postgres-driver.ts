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
import { systemCodeOf } from "../shared/errors/thrown.ts";
import { type DatabaseFailure, databaseError } from "./database-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import type { Database, Tables } from "./tables.ts";

/** How long a connection that can't write is kept. A new one may reach the primary. */
const READ_ONLY_LIFETIME_MS = 1000;

interface DriverHooks {
  /** Wraps each query. */
  guard?<T>(answer: Promise<T>): Promise<T>;
  /** Called when a write finds the server to be read-only. */
  onReadOnly(): void;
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

function failureOf(error: unknown): DatabaseFailure {
  if (error instanceof RangeError) return "failed";
  const code = error instanceof pg.DatabaseError ? (error.code ?? "") : undefined;
  if (code === undefined || /^(08|57P|25P03|53300)/.test(code)) return "unreachable";
  if (code === "55P03") return "locked";
  if (code === "25006" || code === "42501") return "read_only";
  return code === "53100" ? "full" : "failed";
}

/** A client that is out of the pool. A broken one does not go back. */
interface ClientLease {
  client: pg.PoolClient;
  isBroken: boolean;
}

function connectionOn(
  lease: ClientLease,
  { guard = (answer) => answer, onReadOnly }: DriverHooks,
): DatabaseConnection {
  return {
    async executeQuery({ sql: text, parameters }) {
      try {
        const { rows, rowCount } = await guard(lease.client.query(text, [...parameters]));
        return { rows, numAffectedRows: BigInt(rowCount ?? 0) };
      } catch (cause) {
        const failure = failureOf(cause);
        lease.isBroken ||= failure === "unreachable";
        if (systemCodeOf(cause) === "25006") onReadOnly();
        throw databaseError(text === "commit" && lease.isBroken ? "unconfirmed" : failure, cause);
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
      const lease = { client, isBroken: false };
      const connection = connectionOn(lease, hooks);
      inUse.set(connection, lease);
      return connection;
    },
    // The write lock relies on "read committed", whatever the database's default is. The idle
    // timeout disconnects a process that hangs while it holds the lock.
    beginTransaction: (connection, { isolationLevel = "read committed" }) =>
      execute(
        connection,
        `begin isolation level ${isolationLevel}; set local lock_timeout = '${LOCK_WAIT_SECONDS}s'; ` +
          "set local idle_in_transaction_session_timeout = '30s'",
      ),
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
    /** Drops every connection, and so fails the queries that are under way. */
    disconnectAll() {
      for (const client of clients.keys())
        if (client instanceof pg.Client) client.connection.stream.destroy();
    },
  };
}
