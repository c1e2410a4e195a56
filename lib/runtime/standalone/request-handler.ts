import type { IncomingMessage, ServerResponse } from "node:http";
import { API_HEADERS } from "../../api/api-headers.ts";
import type { ClientInfo } from "../../api/context.ts";
import { problemReply } from "../../api/error-reply.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { isBrowserFile, serveBrowserFile } from "../prebuilt-pages/browser-files.ts";
import { percentEncodingError } from "../prebuilt-pages/page-request-error.ts";
import { isApiPath, isUnder } from "../server/base-path.ts";
import type { DialboardServer } from "../server/create-server.ts";
import { sendReply } from "../server/node-handler.ts";
import type { ServerOptions } from "../server/server-options.ts";
import { createRequestLog } from "./request-log.ts";
import type { StandaloneOptions } from "./standalone-options.ts";
import { clientInfoOf } from "./trusted-proxies.ts";

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Answers what a browser asks for, except files and event streams. `path` has no base path. */
export type PageHandler = (
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  client: ClientInfo,
) => unknown;

const DRAIN_MS = 1000;

export const isEventStream = ({ url }: IncomingMessage) =>
  /^[^?]*\/(api|ofrep)\/v1\/events\b/.test(url ?? "");

/** Gives a client that is still uploading time to read the error reply, then closes the socket. */
function dropUnreadBody(request: IncomingMessage): void {
  if (request.complete) return;
  setTimeout(() => request.complete || request.socket.destroy(), DRAIN_MS).unref();
}

function setSecurityHeaders(response: ServerResponse, origin: string): void {
  for (const [name, value] of Object.entries(API_HEADERS)) response.setHeader(name, value);
  if (origin.startsWith("https:"))
    response.setHeader("strict-transport-security", "max-age=31536000");
}

/** Handles every request. Tokens and event streams go straight to the API, and the rest to `pages`. */
export function createRequestHandler(
  server: DialboardServer,
  pages: PageHandler,
  options: StandaloneOptions & Pick<ServerOptions, "url" | "basePath">,
): Handler {
  const { basePath = "" } = options;
  const record = createRequestLog(server.metrics, options.requestLog);

  return (request, response) => {
    const startedAt = performance.now();
    const { url = "", method = "", headers } = request;
    const queryAt = url.indexOf("?");
    const wholePath = queryAt < 0 ? url : url.slice(0, queryAt);
    const isInside = basePath !== "" && isUnder(basePath, wholePath);
    const path = isInside ? wholePath.slice(basePath.length) || "/" : wholePath;
    if (isInside) request.url = path + url.slice(wholePath.length);
    const isApi = isApiPath(path);
    const client = clientInfoOf(request, options.trustedProxies);
    setSecurityHeaders(response, options.url ?? client.origin);
    response.setHeader("x-request-id", client.requestId);

    response.on("close", () => {
      record({ method, path, isApi, client, startedAt }, response);
      dropUnreadBody(request);
    });

    // A health check need not know the public address.
    const isOutside = basePath !== "" && !isInside && path !== "/api/health";
    const error = isOutside
      ? requestError("outside_public_url", { basePath })
      : percentEncodingError(path);
    if (error) return sendReply(request, response, () => problemReply(error));

    const hasToken = /^Bearer\b/i.test(headers.authorization ?? "") || "x-api-key" in headers;
    if (isApi && (hasToken || isEventStream(request)))
      return server.node(request, response, client);
    if (!isBrowserFile(path)) return pages(request, response, path, client);
    sendReply(request, response, (sent) =>
      serveBrowserFile(sent, path, { mayCompress: true }).catch(problemReply),
    );
  };
}
