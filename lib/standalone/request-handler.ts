import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { problemReply } from "../api/error-reply.ts";
import { logError } from "../api/logger.ts";
import { refusalOfNul } from "../api/read-request.ts";
import type { DialboardError } from "../errors/dialboard-error.ts";
import { requestError } from "../errors/request-errors.ts";
import { OWN_HEADERS } from "../protocol/process-api.ts";
import type { Runtime } from "../server/create-server.ts";
import { createEventStreams, isEventStream } from "../server/node-handler.ts";
import type { ServerConfig } from "../server/server-options.ts";
import { sendOutagePage } from "./outage-page.ts";
import { createRequestLog } from "./request-log.ts";
import { policyForPage, setSecurityHeaders } from "./security-headers.ts";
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

/** Node keeps a request's headers twice. */
function stamp(request: IncomingMessage, name: string, value: string): void {
  if (name in request.headers) {
    request.rawHeaders = request.rawHeaders.filter(
      (_, index, all) => all[index - (index % 2)]?.toLowerCase() !== name,
    );
  }
  request.headers[name] = value;
  request.rawHeaders.push(name, value);
}

/** Next answers these with a bare 500. */
function refusalOf(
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
  if (method === "GET" || method === "HEAD") return refusalOfNul(url);
  return requestError("wrong_page_method");
}

/** Lets a client that is still sending read its refusal, and then hangs up on it. */
function dropUnreadBody(request: IncomingMessage): void {
  if (request.complete) return;
  setTimeout(() => request.complete || request.socket.destroy(), DRAIN_MS).unref();
}

/** What every request meets first. Tokens and event streams go straight to the API, and the rest to Next. */
export function createRequestHandler(
  runtime: Runtime,
  pages: Pages,
  config: ServerConfig,
): Handler {
  const errorHandler = () => problemReply(requestError("malformed_url"));
  const listenerFor = (failure?: unknown) =>
    getRequestListener((request) => runtime.answer(request, failure), { errorHandler });
  const answer = listenerFor();
  // With the wait out here, a cached read goes through Hono without a single promise.
  const direct: Handler = (request, response) =>
    runtime.feed.catchUp().then(
      () => void answer(request, response),
      (failure) => listenerFor(failure)(request, response),
    );

  const streamEvents = createEventStreams(runtime.api, errorHandler);
  const record = createRequestLog(runtime.metrics, config.requestLog);
  const sendAsset =
    pages.assetFolder === undefined ? undefined : createStaticFiles(pages.assetFolder);

  async function toPages(
    request: IncomingMessage,
    response: ServerResponse,
    policy: string | undefined,
  ) {
    for (const name of Object.keys(request.headers))
      if (/^(x-forwarded-|forwarded$|content-security-policy)/.test(name))
        delete request.headers[name];
    request.headers["x-forwarded-for"] = request.headers[OWN_HEADERS.address];
    // Next takes the nonce for its scripts from here.
    if (policy) request.headers["content-security-policy"] = policy;

    try {
      if (policy) await runtime.feed.catchUp();
    } catch (error) {
      logError("A request failed", error, String(request.headers[OWN_HEADERS.requestId]));
      return sendOutagePage(response);
    }
    return pages.handle(request, response);
  }

  return (request, response) => {
    const startedAt = performance.now();
    const { url = "", method = "", headers } = request;
    const queryAt = url.indexOf("?");
    const path = queryAt < 0 ? url : url.slice(0, queryAt);
    const isApi = API_PATH.test(path);
    const sender = clientInfoOf(request, config.trustedProxies);
    const { address, origin, requestId } = sender;
    stamp(request, OWN_HEADERS.address, address);
    stamp(request, OWN_HEADERS.origin, origin);
    stamp(request, OWN_HEADERS.requestId, requestId);
    const policy = isApi || STATIC_PATH.test(path) ? undefined : policyForPage();
    setSecurityHeaders(response, config.publicUrl ?? origin, policy);
    response.setHeader(OWN_HEADERS.requestId, requestId);

    response.on("close", () => {
      record({ method, path, isApi, sender, startedAt }, response);
      dropUnreadBody(request);
    });

    const refusal = refusalOf(request, path, isApi);
    if (refusal)
      return getRequestListener(() => problemReply(refusal), { errorHandler })(request, response);
    if (!isApi && sendAsset?.(request, response, path)) return;
    if (isEventStream(request)) return streamEvents(request, response);
    const hasToken = /^Bearer\b/i.test(headers.authorization ?? "") || "x-api-key" in headers;
    return isApi && hasToken ? direct(request, response) : toPages(request, response, policy);
  };
}
