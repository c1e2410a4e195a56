import type { ServerResponse } from "node:http";
import type { ClientInfo } from "../../api/context.ts";
import type { Metrics } from "../../api/metrics.ts";
import { routeOf } from "../../api/router.ts";
import { logInfo } from "../../shared/errors/logger.ts";
import type { StandaloneOptions } from "./standalone-options.ts";

/** `path` has no query, because that holds owners, searches and one-time tokens. */
interface StartedRequest {
  method: string;
  path: string;
  isApi: boolean;
  client: ClientInfo;
  startedAt: number;
}

/** Returns a function that records a finished request's metrics, and logs it if `level` says so. */
export function createRequestLog(metrics: Metrics, level: StandaloneOptions["requestLog"]) {
  return (
    { method, path, isApi, client, startedAt }: StartedRequest,
    response: ServerResponse,
  ): void => {
    const milliseconds = performance.now() - startedAt;
    // As in nginx, for a client that left before it was answered.
    const status = response.headersSent ? response.statusCode : 499;
    const route = isApi ? (routeOf(method, path) ?? "unknown") : "page";
    metrics.countRequest(method, route, status, milliseconds);
    const isRead = method === "GET" || method === "HEAD" || path.startsWith("/ofrep/");
    if (level === "none" || (level === "changes" && isRead && status < 400)) return;
    const { requestId, address } = client;
    logInfo("request", { requestId, method, path, status, ms: Math.round(milliseconds), address });
  };
}
