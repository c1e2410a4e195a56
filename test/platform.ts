import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * A proxy on loopback that stands for a hosting platform. With `buffers`, it passes on a reply only
 * once it is complete, as serverless-http does. `paths` has every request.
 */
export async function startPlatform(target, { buffers = false } = {}) {
  const paths = [];
  const streams = new Set();
  const server = createServer((request, response) => {
    const { method, headers, url } = request;
    paths.push(url);
    const forwarded = httpRequest(target + url, { method, headers }, (reply) => {
      const start = () => response.writeHead(reply.statusCode, reply.headers);
      if (buffers) {
        buffer(reply).then(
          (body) => start().end(body),
          () => response.destroy(),
        );
        return;
      }
      reply.on("error", () => response.destroy()).pipe(start());
      if (!reply.headers["content-type"]?.includes("event-stream")) return;
      const end = () => reply.unpipe(response) && response.end();
      streams.add(end);
      response.on("close", () => streams.delete(end));
    });
    response.on("close", () => forwarded.destroy());
    request.pipe(forwarded.on("error", () => response.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    paths,
    openStreams: () => streams.size,
    /** Ends them cleanly, as a host does from time to time. */
    endStreams() {
      for (const end of [...streams]) end();
      streams.clear();
    },
    /** The requests for a stream that does not end at once. */
    held: () => paths.filter((path) => path.includes("/events") && !path.includes("poll=true")),
    stop: () => void server.close().closeAllConnections(),
  };
}
