import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  sql,
} from "kysely";
import pg from "pg";
import { type DatabaseFailure, databaseError } from "./database-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { CHANNEL } from "./rows/state-row.ts";
import type { Connection, Database, Tables } from "./tables.ts";

const POLL_MS = 150;
const POOL_SIZE = 10;
const TIMEOUT_MS = 2000;
const MIN_VERSION = 15;
const { TIMESTAMPTZ } = pg.types.builtins;

/** pg reads dates only in the ISO style. The order of day and month plays no part in that style. */
const USE_ISO_DATES =
  "select set_config('datestyle', 'ISO', false) where current_setting('datestyle') not like 'ISO%'";

/** pg turns a date that it can't parse into null, which would read as "never revoked". */
function parseTimestamp(text: string): Date {
  const date = new Date(pg.types.getTypeParser(TIMESTAMPTZ)(text) ?? Number.NaN);
  if (Number.isNaN(date.getTime()))
    throw new RangeError(
      `PostgreSQL sent the date "${text}", which can't be read. Set DateStyle to ISO.`,
    );
  return date;
}

/**
 * Works through a connection pooler in transaction mode. Only two things outlive a transaction: the
 * LISTEN, which is optional, and the date style, which PgBouncer tracks for each client.
 */
export async function connectPostgres(url: string): Promise<Connection> {
  const types = new pg.TypeOverrides();
  types.setTypeParser(TIMESTAMPTZ, parseTimestamp);
  const options = {
    types,
    connectionString: url,
    fallback_application_name: "dialboard",
    connectionTimeoutMillis: TIMEOUT_MS,
    keepAlive: true,
    allowExitOnIdle: true,
  };
  const main = createDriver(
    new pg.Pool({
      ...options,
      max: POOL_SIZE,
      async onConnect(client) {
        main.track(client);
        await withTimeout(client.query(USE_ISO_DATES));
      },
    }),
  );

  let wake = () => {};
  const listening = new pg.Pool({
    ...options,
    max: 1,
    idleTimeoutMillis: 0,
    async onConnect(client) {
      polling.track(client.on("notification", () => wake()));
      await withTimeout(client.query(USE_ISO_DATES));
      await withTimeout(client.query(`listen ${CHANNEL}`)).catch(() => {});
    },
  });
  const polling = createDriver(listening, withTimeout);

  /** An unreachable server sends no error. If one query times out, all connections are dropped. */
  async function withTimeout<T>(answer: Promise<T>): Promise<T> {
    let isAnswered = false;
    const disconnectAll = () => {
      for (const driver of isAnswered ? [] : [polling, main]) driver.disconnectAll();
    };
    // If this process was only busy, the result has arrived, and is read before setImmediate fires.
    const timer = setTimeout(() => setImmediate(disconnectAll), TIMEOUT_MS);
    try {
      return await answer;
    } finally {
      isAnswered = true;
      clearTimeout(timer);
    }
  }

  const [db, pollDb] = [kyselyOn(main), kyselyOn(polling)];
  const close = async () => void (await Promise.all([db.destroy(), pollDb.destroy()]));
  await checkServer(db).catch(async (error) => {
    await close();
    throw error;
  });
  return {
    db,
    pollDb,
    pollMs: POLL_MS,
    onNotification(listener) {
      wake = listener;
    },
    close,
  };
}

async function checkServer(db: Database): Promise<void> {
  const { rows } = await sql<{ version: string; encoding: string }>`
    select current_setting('server_version') as version,
      current_setting('server_encoding') as encoding`.execute(db);
  const { version = "", encoding } = rows[0] ?? {};
  if (Number.parseInt(version, 10) < MIN_VERSION)
    throw new Error(`it is PostgreSQL ${version}, and Dialboard needs ${MIN_VERSION} or later`);
  if (encoding !== "UTF8") throw new Error(`its encoding is ${encoding}, and must be UTF8`);
}

function kyselyOn(driver: Driver): Database {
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

/** Unlike Kysely's own driver, this one survives a lost connection, and says what went wrong. */
function createDriver(pool: pg.Pool, guard = <T>(answer: Promise<T>) => answer) {
  const clients = new Set<pg.ClientBase>();
  const inUse = new Map<DatabaseConnection, { client: pg.PoolClient; isBroken: boolean }>();
  // An "error" event without a listener would crash the process. The query that uses the broken
  // connection fails anyway, so the event can be ignored.
  const track = (client: pg.ClientBase) =>
    void clients.add(client.on("error", () => {}).on("end", () => clients.delete(client)));
  pool.on("error", () => {});

  const execute = async (connection: DatabaseConnection, text: string) =>
    void (await connection.executeQuery(CompiledQuery.raw(text)));

  const driver: Driver = {
    async init() {},
    async acquireConnection() {
      const client = await pool.connect().catch((cause: unknown) => {
        throw databaseError("unreachable", cause);
      });
      const lease = { client, isBroken: false };
      const connection: DatabaseConnection = {
        async executeQuery({ sql: text, parameters }) {
          try {
            const { rows, rowCount } = await guard(client.query(text, [...parameters]));
            return { rows, numAffectedRows: BigInt(rowCount ?? 0) };
          } catch (cause) {
            const failure = failureOf(cause);
            lease.isBroken ||= failure === "unreachable";
            throw databaseError(
              text === "commit" && lease.isBroken ? "unconfirmed" : failure,
              cause,
            );
          }
        },
        streamQuery() {
          throw new Error("Read in pages, not in a stream.");
        },
      };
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
    track: track,
    /** Drops every connection, and so fails the queries that are under way. */
    disconnectAll() {
      for (const client of clients)
        if (client instanceof pg.Client) client.connection.stream.destroy();
    },
  };
}
