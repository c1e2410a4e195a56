import type { IncomingMessage, ServerResponse } from "node:http";
import type { ClientInfo } from "../api/context.ts";
import { problemReply } from "../api/error-reply.ts";
import { logError } from "../api/logger.ts";
import { nulInUrlError } from "../api/read-request.ts";
import { TemporaryContext } from "../async/temporary-context.ts";
import type { DialboardError } from "../errors/dialboard-error.ts";
import { requestError } from "../errors/request-errors.ts";
import { shareWithNext } from "../pages/next-bridge.ts";
import type { DialboardServer } from "../server/create-server.ts";
import { sendReply } from "../server/node-handler.ts";
import type { ServerOptions } from "../server/server-options.ts";
import { sendOutagePage } from "./outage-page.ts";
import { createRequestLog } from "./request-log.ts";
import { policyForPage, setSecurityHeaders } from "./security-headers.ts";
import type { StandaloneOptions } from "./standalone-options.ts";
import { createStaticFiles } from "./static-files.ts";
import { clientInfoOf } from "./trusted-proxies.ts";

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export interface Pages {
  handle: Handler;
  /** The build's static files. A development server has none. */
  assetFolder: string | undefined;
}

const API_PATH = /^\/(api|ofrep)\//;
const STATIC_PATH = /^\/(_next\/static\/|icon\.svg$)/;
const DRAIN_MS = 1000;

export const isEventStream = ({ url }: IncomingMessage) => /^\/api\/v1\/events\b/.test(url ?? "");

/** Detects malformed requests, which Next would answer with an unexplained 500. */
function findRequestError(
  { url = "", method }: IncomingMessage,
  path: string,
  isApi: boolean,
): DialboardError | undefined {
  try {
    if (path.includes("%")) decodeURIComponent(path);
  } catch {
    return requestError("broken_percent_encoding");
  }
  // The development server has routes of its own.
  if (isApi || path.startsWith("/__next")) return undefined;
  if (method === "GET" || method === "HEAD") return nulInUrlError(url);
  return requestError("wrong_page_method");
}

/** Gives a client that is still uploading time to read the error reply, then closes the socket. */
function dropUnreadBody(request: IncomingMessage): void {
  if (request.complete) return;
  setTimeout(() => request.complete || request.socket.destroy(), DRAIN_MS).unref();
}

/** Handles every request. Tokens and event streams go straight to the API, and the rest to Next. */
export function createRequestHandler(
  server: DialboardServer,
  pages: Pages,
  options: StandaloneOptions & Pick<ServerOptions, "url">,
): Handler {
  // Next's route handlers and pages call back into the server, for the client that is being served.
  const currentClient = new TemporaryContext<ClientInfo>();
  shareWithNext((request, pageRender) =>
    server.fetch(request, { ...currentClient.getStore(), pageRender }),
  );

  const record = createRequestLog(server.metrics, options.requestLog);
  const sendAsset =
    pages.assetFolder === undefined ? undefined : createStaticFiles(pages.assetFolder);

  async function toPages(
    request: IncomingMessage,
    response: ServerResponse,
    client: ClientInfo,
    policy: string | undefined,
  ) {
    for (const name of Object.keys(request.headers))
      if (/^(x-forwarded-|forwarded$|content-security-policy)/.test(name))
        delete request.headers[name];
    request.headers["x-forwarded-for"] = client.address;
    // Next takes the nonce for its scripts from here.
    if (policy) request.headers["content-security-policy"] = policy;

    try {
      if (policy) await server.project.feed.catchUp();
    } catch (error) {
      logError("A request failed", error, client.requestId);
      return sendOutagePage(response);
    }
    return currentClient.run(client, () => pages.handle(request, response));
  }

  return (request, response) => {
    const startedAt = performance.now();
    const { url = "", method = "", headers } = request;
    const queryAt = url.indexOf("?");
    const path = queryAt < 0 ? url : url.slice(0, queryAt);
    const isApi = API_PATH.test(path);
    const client = clientInfoOf(request, options.trustedProxies);
    const policy = isApi || STATIC_PATH.test(path) ? undefined : policyForPage();
    setSecurityHeaders(response, options.url ?? client.origin, policy);
    response.setHeader("x-request-id", client.requestId);

    response.on("close", () => {
      record({ method, path, isApi, client, startedAt }, response);
      dropUnreadBody(request);
    });

    const error = findRequestError(request, path, isApi);
    if (error) return sendReply(request, response, () => problemReply(error));
    if (!isApi && sendAsset?.(request, response, path)) return;

    const hasToken = /^Bearer\b/i.test(headers.authorization ?? "") || "x-api-key" in headers;
    if (isApi && (hasToken || isEventStream(request)))
      return server.node(request, response, client);
    return toPages(request, response, client, policy);
  };
}
