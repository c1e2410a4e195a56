import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

const NOTIFICATION = "A".charCodeAt(0);

/** Stands between Dialboard and the tests' PostgreSQL, and misbehaves when it is told to. */
export async function unreliableLink(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  const link = {
    target,
    /** How long a new connection takes. */
    delayMs: 0,
    notifications: 0,
    dropsNotifications: false,
    cut: () => sockets.forEach((socket) => void socket.destroy()),
    /** The connections so far stay open, and never carry anything again. */
    freeze: () => sockets.forEach((socket) => void socket.unpipe().pause()),
  };

  const server = createServer(async (client) => {
    client.on("error", () => {});
    await sleep(link.delayMs);
    const database = connect(target);
    for (const [socket, other] of [
      [client, database],
      [database, client],
    ])
      sockets.add(
        socket
          .setNoDelay()
          .on("error", () => {})
          .on("close", () => other.destroy()),
      );
    client.pipe(database);
    // Each of PostgreSQL's messages is a letter, and then its length.
    let rest = Buffer.alloc(0);
    database.on("data", (bytes) => {
      rest = Buffer.concat([rest, bytes]);
      while (rest.length > 4 && rest.length > rest.readInt32BE(1)) {
        const message = rest.subarray(0, rest.readInt32BE(1) + 1);
        rest = rest.subarray(message.length);
        if (message[0] === NOTIFICATION) link.notifications++;
        if (message[0] !== NOTIFICATION || !link.dropsNotifications) client.write(message);
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    link.cut();
  });
  url.port = server.address().port;
  return Object.assign(link, { url: url.href });
}
