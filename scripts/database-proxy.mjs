// Stands between Dialboard and a PostgreSQL on loopback, and misbehaves when it is told to.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const NOTIFICATION = "A".charCodeAt(0);
const COMMAND_COMPLETE = "C".charCodeAt(0);

/**
 * Returns a function that takes a server's bytes, and gives the messages that are now whole. Each of
 * PostgreSQL's messages is a letter, and then its length.
 */
function createSplitter() {
  let rest = Buffer.alloc(0);
  return (/** @type {Buffer} */ bytes) => {
    const messages = [];
    rest = Buffer.concat([rest, bytes]);
    while (rest.length > 4 && rest.length > rest.readInt32BE(1)) {
      const message = rest.subarray(0, rest.readInt32BE(1) + 1);
      rest = rest.subarray(message.length);
      messages.push(message);
    }
    return messages;
  };
}

/** @param {string} databaseUrl */
export async function startProxy(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  /** @type {Set<import("node:net").Socket>} */
  const sockets = new Set();
  /** @type {WeakSet<import("node:net").Socket>} */
  const frozen = new WeakSet();
  let isRefusing = false;
  /** @type {{ ended: Promise<unknown>, end(value?: unknown): void } | undefined} */
  let silence;

  const proxy = {
    target,
    /** How long a new connection takes. */
    delayMs: 0,
    /** How much later each of the server's replies arrives. */
    latencyMs: 0,
    dropsNotifications: false,
    connections: 0,
    queries: 0,
    notifications: 0,
    /** Drops the connections so far. */
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    /** The connections so far stay open, and never carry anything again. */
    freeze() {
      for (const socket of sockets) frozen.add(socket);
    },
    /** Drops every connection, until `restore`. */
    refuse() {
      isRefusing = true;
      proxy.cut();
    },
    /** Holds everything back, until `restore`. */
    silence() {
      let end = () => {};
      const ended = new Promise((resolve) => {
        end = () => resolve(undefined);
      });
      silence ??= { ended, end };
    },
    restore() {
      isRefusing = false;
      proxy.latencyMs = 0;
      silence?.end();
      silence = undefined;
    },
    close() {
      server.close();
      proxy.cut();
      proxy.restore();
    },
  };

  /**
   * Passes bytes and the end of the connection on, in order.
   * @param {import("node:net").Socket} from
   * @param {import("node:net").Socket} to
   * @param {(bytes: Buffer) => Buffer} filter
   * @param {() => number} latency
   */
  function forward(from, to, filter, latency) {
    let last = Promise.resolve();
    const inTurn = (/** @type {() => void} */ step) => {
      const arrival = latency() > 0 && sleep(latency());
      last = last.then(async () => {
        await arrival;
        await silence?.ended;
        if (!frozen.has(from)) step();
      });
    };
    sockets.add(from.setNoDelay());
    from.on("error", () => {});
    from.on("data", (bytes) => inTurn(() => void to.write(filter(bytes))));
    from.on("end", () => inTurn(() => void to.end()));
    from.on("close", () =>
      inTurn(() => {
        sockets.delete(from);
        to.destroySoon();
      }),
    );
  }

  /** @param {Buffer} message */
  function countAndPass([letter]) {
    if (letter === COMMAND_COMPLETE) proxy.queries++;
    if (letter !== NOTIFICATION) return true;
    proxy.notifications++;
    return !proxy.dropsNotifications;
  }

  const server = createServer({ allowHalfOpen: true }, async (client) => {
    proxy.connections++;
    client.on("error", () => {});
    await sleep(proxy.delayMs);
    if (isRefusing) return void client.destroy();
    const database = connect({ ...target, allowHalfOpen: true });
    const split = createSplitter();
    const replies = (/** @type {Buffer} */ bytes) =>
      Buffer.concat(split(bytes).filter(countAndPass));
    forward(
      client,
      database,
      (bytes) => bytes,
      () => 0,
    );
    forward(database, client, replies, () => proxy.latencyMs);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  url.port = String(/** @type {import("node:net").AddressInfo} */ (server.address()).port);
  return Object.assign(proxy, { url: url.href });
}
