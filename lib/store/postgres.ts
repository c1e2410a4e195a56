import pg from "pg";
import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { causeOf, messageOf } from "../shared/errors/thrown.ts";
import { checkServer } from "./postgres-checks.ts";
import { createDriver, kyselyOn } from "./postgres-driver.ts";
import { adviceFor, type PostgresTarget, readPostgresUrl } from "./postgres-url.ts";
import { CHANNEL } from "./rows/state-row.ts";
import type { Connection } from "./tables.ts";

const POLL_MS = 150;
const POOL_SIZE = 10;
const TIMEOUT_MS = 2000;
const { TIMESTAMPTZ } = pg.types.builtins;

/** pg reads dates only in the ISO style. The order of day and month plays no part in that style. */
const SET_UP = `select current_setting('transaction_read_only') = 'on' as "isReadOnly",
  case when current_setting('datestyle') not like 'ISO%' then set_config('datestyle', 'ISO', false) end`;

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

function poolOptions(url: string, timeoutMs: number): pg.PoolConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(TIMESTAMPTZ, parseTimestamp);
  return {
    types,
    connectionString: url,
    fallback_application_name: "dialboard",
    connectionTimeoutMillis: timeoutMs,
    keepAlive: true,
    allowExitOnIdle: true,
  };
}

/**
 * Works through a connection pooler in transaction mode. Only two things outlive a transaction: the
 * LISTEN, which is optional, and the date style, which PgBouncer tracks for each client.
 */
async function connectTo(
  url: string,
  { timeoutMs = TIMEOUT_MS, schema }: PostgresTarget,
): Promise<Connection> {
  const options = poolOptions(url, timeoutMs);
  async function setUp(driver: typeof main, client: pg.ClientBase) {
    driver.track(client);
    const { rows } = await withTimeout(client.query(SET_UP), timeoutMs || 2 ** 31 - 1);
    if (rows[0]?.isReadOnly) driver.markReadOnly(client);
  }
  // After a failover, the old connections may lead to a server that has become a standby.
  function onReadOnly() {
    for (const driver of [polling, main]) driver.replaceAll();
  }
  const main: ReturnType<typeof createDriver> = createDriver(
    new pg.Pool({ ...options, max: POOL_SIZE, onConnect: (client) => setUp(main, client) }),
    { onReadOnly },
  );

  let wake = () => {};
  const listening = new pg.Pool({
    ...options,
    max: 1,
    idleTimeoutMillis: 0,
    async onConnect(client) {
      client.on("notification", () => wake());
      await setUp(polling, client);
      await withTimeout(client.query(`listen ${CHANNEL}`)).catch(() => {});
    },
  });
  const polling = createDriver(listening, { guard: withTimeout, onReadOnly });

  /** An unreachable server sends no error. If one query times out, all connections are dropped. */
  async function withTimeout<T>(answer: Promise<T>, milliseconds = TIMEOUT_MS): Promise<T> {
    let isAnswered = false;
    const disconnectAll = () => {
      if (isAnswered) return;
      for (const driver of [polling, main]) driver.disconnectAll();
    };
    // If this process was only busy, the result has arrived, and is read before setImmediate fires.
    const timer = setTimeout(() => setImmediate(disconnectAll), milliseconds);
    try {
      return await answer;
    } finally {
      isAnswered = true;
      clearTimeout(timer);
    }
  }

  const db = kyselyOn(main);
  const pollDb = kyselyOn(polling);
  const close = async () => void (await Promise.all([db.destroy(), pollDb.destroy()]));
  await checkServer(db, schema).catch(async (error) => {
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
