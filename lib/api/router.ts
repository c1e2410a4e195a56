import { Hono } from "hono";
import { andThen, type MaybeAsync } from "../async/maybe-async.ts";
import { createTokenCache } from "../auth/token-cache.ts";
import { requestError } from "../errors/request-errors.ts";
import { createValueScan } from "../inspect/value-scan.ts";
import type { Api } from "../protocol/process-api.ts";
import { requireCaller } from "./access.ts";
import type { ApiEnv, Services } from "./context.ts";
import { withCors } from "./cors.ts";
import { problemReply } from "./error-reply.ts";
import { isTaggable, isTagged, tag, taggedReply } from "./etag.ts";
import { createMetrics, type Metrics } from "./metrics.ts";
import { openApiDocument } from "./openapi/document.ts";
import { operationOf } from "./openapi/operation.ts";
import { createLimits } from "./rate-limits.ts";
import { refusalOfNul } from "./read-request.ts";
import { createReplyCache } from "./reply-cache.ts";
import { accountRoutes } from "./routes/account-routes.ts";
import { djangoActionRoutes } from "./routes/django-action-routes.ts";
import { djangoPreferenceRoutes } from "./routes/django-preference-routes.ts";
import { eventRoutes } from "./routes/event-routes.ts";
import { historyRoutes } from "./routes/history-routes.ts";
import { importExportRoutes } from "./routes/import-export-routes.ts";
import { lookupAndFileRoutes } from "./routes/lookup-and-file-routes.ts";
import { monitoringRoutes } from "./routes/monitoring-routes.ts";
import { ofrepRoutes } from "./routes/ofrep-routes.ts";
import { linkRoutes } from "./routes/preference-link-routes.ts";
import { registryRoutes } from "./routes/registry-routes.ts";
import { sessionRoutes } from "./routes/session-routes.ts";
import { ssoRoutes } from "./routes/sso-routes.ts";
import { valueRoutes } from "./routes/value-routes.ts";

export const routes = new Hono<ApiEnv>({ strict: false });

routes
  .route("/api", monitoringRoutes)
  .get("/api/v1/openapi.json", async (c) => {
    await requireCaller(c);
    return Response.json(openApiDocument(routes.routes));
  })
  .route("/api", sessionRoutes)
  .route("/api", linkRoutes)
  .route("/api/auth/oidc", ssoRoutes)
  .route("/api/v1", registryRoutes)
  .route("/api/v1/registries/:registry/values", valueRoutes)
  .route("/api/v1", lookupAndFileRoutes)
  .route("/api/v1", historyRoutes)
  .route("/api/v1", eventRoutes)
  .route("/api/v1", importExportRoutes)
  .route("/api/v1", accountRoutes)
  .route("/api/global-preferences", djangoPreferenceRoutes("site"))
  .route("/api/user-preferences", djangoPreferenceRoutes("own"))
  .route("/api/v1/settings/app", djangoActionRoutes("site"))
  .route("/api/v1/settings/own", djangoActionRoutes("own"))
  .route("/ofrep/v1", ofrepRoutes);

// Without the markers for OpenAPI each route has one handler, which Hono calls directly.
const served = new Hono<ApiEnv>({ strict: false });
for (const { method, path, handler } of routes.routes)
  if (!operationOf(handler)) served.on(method, path, handler);
served
  .onError((error, c) => problemReply(error, c.req.raw))
  .notFound(({ req: { method, path } }) => {
    const allowed = ["GET", "POST", "PUT", "PATCH", "DELETE"].filter(
      (other) => served.router.match(other, path)[0].length > 0,
    );
    if (allowed.length === 0) {
      return problemReply(requestError("no_such_route"));
    }
    const reply = problemReply(requestError("wrong_method", { allowed, method }));
    reply.headers.set("allow", allowed.join(", "));
    return reply;
  });

/** The pattern of the route that a path belongs to. */
export function routeOf(method: string, path: string): string | undefined {
  return served.router.match(method, path.endsWith("/") ? path.slice(0, -1) : path)[0][0]?.[0][1]
    .path;
}

async function finish(request: Request, reply: Response): Promise<Response> {
  if (isTaggable(request, reply)) return taggedReply(request, tag(await reply.text()));
  if (!reply.headers.has("cache-control")) reply.headers.set("cache-control", "no-store");
  return reply;
}

export interface ApiParts {
  /** The whole HTTP API: a request in, a response out. */
  api: Api;
  /** The second half of `api`, for after `feed.catchUp()`. It gets that call's failure, if any. */
  answer(request: Request, failure?: unknown, page?: object): MaybeAsync<Response>;
  metrics: Metrics;
}

export function createApi(services: Services): ApiParts {
  const limits = createLimits(services.rateLimit);
  const metrics = createMetrics(services, limits);
  const findToken = createTokenCache(services.db);
  const env = {
    ...services,
    replyCache: createReplyCache(services),
    valueScan: createValueScan(services),
    findToken,
    limits,
    metrics,
  };

  function route(
    request: Request,
    failure: unknown,
    page: object | undefined,
  ): MaybeAsync<Response> {
    const refusal = failure ?? refusalOfNul(request.url);
    if (refusal) return problemReply(refusal, request);
    return served.fetch(request, page ? { ...env, page } : env);
  }
  const answer: ApiParts["answer"] = (request, failure, page) =>
    withCors(services.corsOrigins, request, () =>
      andThen(route(request, failure, page), (reply) =>
        isTagged(reply) ? reply : finish(request, reply),
      ),
    );
  // Every request catches up with the database first, so nothing that is cached is ever behind it.
  const api: Api = (request, page) =>
    services.feed.catchUp().then(
      () => answer(request, undefined, page),
      (failure) => answer(request, failure),
    );
  return { api, answer, metrics };
}
