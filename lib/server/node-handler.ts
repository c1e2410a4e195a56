import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { sourceOf, type TextSource } from "../api/stream-reply.ts";
import type { Api } from "../protocol/process-api.ts";

export const isEventStream = ({ url }: IncomingMessage) => /^\/api\/v1\/events\b/.test(url ?? "");

function send(pieces: TextSource, response: ServerResponse): void {
  const pull = () => pieces.pull(write, () => response.destroy());
  function write(piece: string | undefined) {
    if (response.destroyed) return pieces.cancel();
    if (piece === undefined) return void response.end();
    // Left to itself, Node would hold every listener's piece back until the last has been made.
    response.cork();
    const hasRoom = response.write(piece);
    response.uncork();
    if (hasRoom) pull();
    else response.once("drain", pull);
  }
  response.on("close", pieces.cancel);
  pull();
}

/**
 * Writes events straight to the socket. Through a web stream, or Next, each one costs a dozen
 * promises for each listener, which is more than the write itself.
 */
export function createEventStreams(api: Api, errorHandler: () => Response) {
  return (request: IncomingMessage, response: ServerResponse) =>
    getRequestListener(
      async (asked) => {
        const reply = await api(asked);
        const pieces = sourceOf(reply);
        if (!pieces) return reply;
        response.writeHead(reply.status, Object.fromEntries(reply.headers));
        send(pieces, response);
        return RESPONSE_ALREADY_SENT;
      },
      { errorHandler },
    )(request, response);
}
