import type { ServerResponse } from "node:http";
import { logInfo } from "../api/logger.ts";
import type { Metrics } from "../api/metrics.ts";
import { routeOf } from "../api/router.ts";
import type { ServerConfig } from "../server/server-options.ts";
import type { ClientInfo } from "./trusted-proxies.ts";

/** `path` has no query, because that holds owners, searches and one-time tokens. */
interface StartedRequest {
  method: string;
  path: string;
  isApi: boolean;
  sender: ClientInfo;
  startedAt: number;
}

/** Returns a function that counts a finished request, and logs it if it is of a kind that is wanted. */
export function createRequestLog(metrics: Metrics, wanted: ServerConfig["requestLog"]) {
  return (
    { method, path, isApi, sender, startedAt }: StartedRequest,
    response: ServerResponse,
  ): void => {
    const milliseconds = performance.now() - startedAt;
    // As in nginx, for a client that left before it was answered.
    const status = response.headersSent ? response.statusCode : 499;
    const route = isApi ? (routeOf(method, path) ?? "unknown") : "page";
    metrics.countRequest(method, route, status, milliseconds);
    const isRead = method === "GET" || method === "HEAD" || path.startsWith("/ofrep/");
    if (wanted === "none" || (wanted === "changes" && isRead && status < 400)) return;
    const { requestId, address } = sender;
    logInfo("request", { requestId, method, path, status, ms: Math.round(milliseconds), address });
  };
}
