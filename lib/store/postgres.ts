import { Socket } from "node:net";
import pg from "pg";
import { afterDelay } from "../shared/async/timers.ts";
import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { causeOf, messageOf } from "../shared/errors/thrown.ts";
import { propertyOf } from "../shared/json/property.ts";
import { READ_LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { checkServer } from "./postgres-checks.ts";
import { createDriver, kyselyOn } from "./postgres-driver.ts";
import { adviceFor, type PostgresTarget, readPostgresUrl } from "./postgres-url.ts";
import { CHANNEL } from "./rows/state-row.ts";
import type { Connection } from "./tables.ts";

const POLL_MS = 150;
const IDLE_POLL_MS = 40_000;
const POOL_SIZE = 10;
const CONNECT_TIMEOUT_MS = 2000;
/** Short, because a connection that has died in silence is replaced only after this. */
const POLL_TIMEOUT_MS = 1500;
/** How long the queries under way may take once the connection is being closed. */
const CLOSE_GRACE_MS = 500;
const { TIMESTAMPTZ } = pg.types.builtins;

/**
 * pg reads dates only in the ISO style. The order of day and month plays no part in that style.
 * A pooler gives its clients a process id of its own making. Behind one, a lock timeout would pass
 * to the host's own queries.
 */
const SET_UP = `select current_setting('transaction_read_only') = 'on' as "isReadOnly",
  pg_backend_pid() = $1 as "isDirect", current_schema() as schema,
  case when pg_backend_pid() = $1 then set_config('lock_timeout', '${READ_LOCK_WAIT_SECONDS}s', false) end,
  case when current_setting('datestyle') not like 'ISO%' then set_config('datestyle', 'ISO', false) end`;

interface SessionFacts {
  isReadOnly: boolean;
  /** Whether the client has a server process to itself. */
  isDirect: boolean | null;
  schema: string | null;
}

/** pg turns a date that it can't parse into null, which would read as "never revoked". */
function parseTimestamp(text: string): Date {
  const date = new Date(pg.types.getTypeParser(TIMESTAMPTZ)(text) ?? Number.NaN);
  if (Number.isNaN(date.getTime()))
    throw new RangeError(
      `PostgreSQL sent the date "${text}", which can't be read. Set DateStyle to ISO.`,
    );
  return date;
}

export async function connectPostgres(url: string): Promise<Connection> {
  const target = readPostgresUrl(url);
  try {
    return await connectWithFallback(url, target);
  } catch (error) {
    const cause = causeOf(error);
    const advice = adviceFor(cause);
    throw advice ? new Error(`${messageOf(cause)}. ${advice}`, { cause }) : error;
  }
}

const isFromServer = (error: unknown) => causeOf(error) instanceof pg.DatabaseError;

async function connectWithFallback(url: string, target: PostgresTarget): Promise<Connection> {
  const [first = url, second] = target.urls;
  try {
    return await connectTo(first, target);
  } catch (error) {
    // Only a refused connection calls for the other kind, with or without TLS.
    if (second === undefined || !(error instanceof DialboardError)) throw error;
    return connectTo(second, target).catch((other: unknown) => {
      throw isFromServer(other) && !isFromServer(error) ? other : error;
    });
  }
}

/** Makes the sockets for both pools, so that they can all be dropped, even while they connect. */
function createSockets() {
  const sockets = new Set<Socket>();
  function dropAll() {
    for (const socket of sockets) socket.destroy();
  }
  return {
    dropAll,
    create() {
      const socket = new Socket();
      sockets.add(socket.on("close", () => sockets.delete(socket)));
      return socket;
    },
    /** An unreachable server sends no error. If one query times out, all connections are dropped. */
    withTimeout<T>(answer: Promise<T>, milliseconds = POLL_TIMEOUT_MS): Promise<T> {
      return answer.finally(afterDelay(milliseconds, dropAll));
    },
  };
}

function poolOptions(url: string, timeoutMs: number, stream: () => Socket): pg.PoolConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(TIMESTAMPTZ, parseTimestamp);
  return {
    types,
    stream,
    connectionString: url,
    fallback_application_name: "dialboard",
    connectionTimeoutMillis: timeoutMs,
    keepAlive: true,
    allowExitOnIdle: true,
  };
}

/**
 * Works through a connection pooler in transaction mode. Only two things outlive a transaction there:
 * the LISTEN, which is optional, and the date style, which PgBouncer tracks for each client.
 */
async function connectTo(
  url: string,
  { timeoutMs = CONNECT_TIMEOUT_MS, schema }: PostgresTarget,
): Promise<Connection> {
  const { create, dropAll, withTimeout } = createSockets();
  const options = poolOptions(url, timeoutMs, create);
  let onNotification = () => {};
  let onSlowQuery = () => {};
  let listener: pg.ClientBase | undefined;

  async function setUp(driver: typeof main, client: pg.ClientBase): Promise<Partial<SessionFacts>> {
    driver.track(client);
    const answer = client.query<SessionFacts>(SET_UP, [propertyOf(client, "processID")]);
    const [facts] = (await withTimeout(answer, timeoutMs || 2 ** 31 - 1)).rows;
    if (facts?.isReadOnly) driver.markReadOnly(client);
    return facts ?? {};
  }

  async function listen(client: pg.ClientBase) {
    const { isDirect, schema: ours } = await setUp(polling, client);
    // Each schema is an installation of its own. Release 8b659f4 does not say which has changed.
    client.on("notification", ({ payload }) => {
      if (!payload || payload === ours) onNotification();
    });
    // A standby refuses this.
    const reply = await withTimeout(client.query(`listen ${CHANNEL}`)).catch(() => undefined);
    if (!reply || !isDirect) return;
    listener = client;
    client.on("end", () => {
      if (listener !== client) return;
      listener = undefined;
      // The next one may be lost.
      onNotification();
    });
  }

  // After a failover, the old connections may lead to a server that has become a standby.
  function onReadOnly() {
    for (const driver of [polling, main]) driver.replaceAll();
  }
  const main: ReturnType<typeof createDriver> = createDriver(
    new pg.Pool({ ...options, max: POOL_SIZE, onConnect: (client) => setUp(main, client) }),
    // A poll tells a slow query from a server that has gone silent.
    { onReadOnly, onSlowQuery: () => onSlowQuery() },
  );
  const polling = createDriver(
    new pg.Pool({ ...options, max: 1, idleTimeoutMillis: 0, onConnect: listen }),
    { guard: withTimeout, onReadOnly },
  );

  const db = kyselyOn(main);
  const pollDb = kyselyOn(polling);
  async function close() {
    await withTimeout(Promise.all([db.destroy(), pollDb.destroy()]), CLOSE_GRACE_MS);
    // A silent server never closes its end.
    dropAll();
  }
  await checkServer(db, schema).catch(async (error) => {
    await close();
    throw error;
  });
  return {
    db,
    pollDb,
    pollMs: POLL_MS,
    idlePollMs: IDLE_POLL_MS,
    isListening: () => listener !== undefined,
    onNotification(callback) {
      onNotification = callback;
    },
    onSlowQuery(callback) {
      onSlowQuery = callback;
    },
    close,
  };
}
