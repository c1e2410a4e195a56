import type { Server, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Project } from "../../settings/project.ts";

import { isEventStream } from "./request-handler.ts";

/** Longer than the timeout of a project's hooks. */
const GRACE_MS = 20_000;
const STREAM_GRACE_MS = 1000;

/** On SIGINT or SIGTERM: takes no more requests, ends the event streams, and finishes the rest. */
export function stopOnSignals(server: Server, project: Project): void {
  const streams = new Set<ServerResponse>();
  let stopping = false;
  // Browsers open connections in advance (preconnect), and Node does not count those as idle.
  const unused = new Set<Duplex>();
  server.on("connection", (socket) => unused.add(socket.on("close", () => unused.delete(socket))));
  server.prependListener("request", (request, response) => {
    unused.delete(request.socket);
    if (stopping) response.setHeader("connection", "close");
    if (!isEventStream(request)) return;
    streams.add(response.on("close", () => streams.delete(response)));
  });

  function stop() {
    // The signal can arrive twice: npm forwards the Ctrl-C that the terminal has already sent.
    if (stopping) return;
    stopping = true;
    project.feed.close();
    setInterval(() => server.closeIdleConnections(), 50);
    // A client that has stopped reading would keep its event stream open forever.
    setTimeout(() => {
      for (const each of [...streams, ...unused]) each.destroy();
    }, STREAM_GRACE_MS);
    setTimeout(() => process.exit(0), GRACE_MS);
    server.close(() => project.close().finally(() => process.exit(0)));
  }
  process.on("SIGINT", stop).on("SIGTERM", stop);
}
