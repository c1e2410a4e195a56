import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { onTestFinished } from "vitest";

/** A project's API on a loopback port, without the pages. `log` has each reply's path and status. */
export async function serve(project) {
  const log = [];
  const server = createServer(async (request, response) => {
    const { method, headers, url } = request;
    const body = method === "GET" ? undefined : request;
    const reply = await project.server.fetch(
      new Request(`http://${headers.host}${url}`, { method, headers, body, duplex: "half" }),
    );
    log.push(`${url} ${reply.status}`);
    response.writeHead(reply.status, [...reply.headers].flat());
    pipeline(reply.body ? Readable.fromWeb(reply.body) : [], response).catch(() => {});
  });
  const start = (port) => once(server.listen(port, "127.0.0.1"), "listening");
  const stop = () => void server.close().closeAllConnections();
  await start(0);
  onTestFinished(stop);
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, log, stop, start: () => start(port) };
}
