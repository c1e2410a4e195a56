import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { RequestContext } from "../../api/context.ts";
import type { Api } from "../../api/create-api.ts";
import { problemReply } from "../../api/error-reply.ts";
import { bytesOf } from "../../api/etag.ts";
import type { TextSource } from "../../api/stream-reply.ts";
import { sourceOf } from "../../api/stream-reply.ts";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import { andThen } from "../../shared/async/maybe-async.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";

/** The API for Node's own request and response. */
export type NodeHandler = (
  request: IncomingMessage,
  response: ServerResponse,
  context?: RequestContext,
) => void;

const errorHandler = () => problemReply(requestError("malformed_url"));

/**
 * Writes a streamed reply straight to the socket. Through a web stream, each event would cost a
 * dozen promises for each listener, which is more than the write itself.
 */
function writeStream(source: TextSource, response: ServerResponse): void {
  const pull = () => source.pull(write, () => response.destroy());
  function write(text: string | undefined) {
    if (response.destroyed || response.writableEnded) return source.cancel();
    if (text === undefined) return void response.end();
    // Flush now. Otherwise Node would buffer the text until all listeners had been written to.
    // Not `response.cork()`, after which Node 22 and later never emit "drain".
    response.socket?.cork();
    const hasRoom = response.write(text);
    response.socket?.uncork();
    if (hasRoom) pull();
    else response.once("drain", pull);
  }
  response.on("close", source.cancel);
  pull();
}

/**
 * Answers a Node request with the reply of a Fetch function. Without `keepGlobals`, it replaces the
 * global `Request` and `Response` with faster ones, which only Dialboard's own process may do.
 */
export function sendReply(
  request: IncomingMessage,
  response: ServerResponse,
  respond: (request: Request) => MaybeAsync<Response>,
  { keepGlobals = false } = {},
): void {
  function send(reply: Response): Response {
    const bytes = bytesOf(reply);
    if (bytes) {
      response
        .writeHead(200, { ...Object.fromEntries(reply.headers), "content-length": bytes.length })
        .end(bytes);
      return RESPONSE_ALREADY_SENT;
    }
    const source = sourceOf(reply);
    if (!source) return reply;
    response.writeHead(reply.status, Object.fromEntries(reply.headers));
    writeStream(source, response);
    return RESPONSE_ALREADY_SENT;
  }
  getRequestListener((fetchRequest) => andThen(respond(fetchRequest), send), {
    errorHandler,
    overrideGlobalObjects: !keepGlobals,
  })(request, response);
}

export function createNodeHandler(api: Api, feed: ChangeFeed): NodeHandler {
  return (request, response, context = {}) => {
    const answer = (failure?: unknown) =>
      sendReply(request, response, (fetchRequest) => api.respond(fetchRequest, context, failure));
    feed.catchUp().then(() => answer(), answer);
  };
}
