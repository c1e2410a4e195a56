import { Hono } from "hono";
import { createKnownTokens } from "../auth/known-tokens.ts";
import { DialboardError } from "../model/error.ts";
import { requireCaller } from "./access.ts";
import { createAnswers } from "./answers.ts";
import type { ApiEnv, Services } from "./context.ts";
import { withCors } from "./cors.ts";
import { isTaggable, isTagged, tag, taggedReply } from "./etag.ts";
import { createLimits } from "./limits.ts";
import { createMetrics, type Metrics } from "./metrics.ts";
import { openApiDocument } from "./openapi/document.ts";
import { problemReply } from "./problem.ts";
import { accountRoutes } from "./routes/accounts.ts";
import { djangoActionRoutes } from "./routes/django-actions.ts";
import { djangoPreferenceRoutes } from "./routes/django-preferences.ts";
import { eventRoutes } from "./routes/events.ts";
import { fieldRoutes } from "./routes/fields.ts";
import { historyRoutes } from "./routes/history.ts";
import { linkRoutes } from "./routes/links.ts";
import { ofrepRoutes } from "./routes/ofrep.ts";
import { operatingRoutes } from "./routes/operating.ts";
import { registryRoutes } from "./routes/registries.ts";
import { sessionRoutes } from "./routes/session.ts";
import { ssoRoutes } from "./routes/sso.ts";
import { transferRoutes } from "./routes/transfer.ts";
import { valueRoutes } from "./routes/values.ts";

/** The whole HTTP API: a request in, a response out. */
export type Api = (request: Request) => Promise<Response>;

export const routes = new Hono<ApiEnv>({ strict: false });

routes
  .route("/api", operatingRoutes)
  .get("/api/v1/openapi.json", async (c) => {
    await requireCaller(c);
    return Response.json(openApiDocument(routes.routes));
  })
  .route("/api", sessionRoutes)
  .route("/api", linkRoutes)
  .route("/api/auth/oidc", ssoRoutes)
  .route("/api/v1", registryRoutes)
  .route("/api/v1/registries/:registry/values", valueRoutes)
  .route("/api/v1", fieldRoutes)
  .route("/api/v1", historyRoutes)
  .route("/api/v1", eventRoutes)
  .route("/api/v1", transferRoutes)
  .route("/api/v1", accountRoutes)
  .route("/api/global-preferences", djangoPreferenceRoutes("site"))
  .route("/api/user-preferences", djangoPreferenceRoutes("own"))
  .route("/api/v1/settings/app", djangoActionRoutes("site"))
  .route("/api/v1/settings/own", djangoActionRoutes("own"))
  .route("/ofrep/v1", ofrepRoutes)
  .onError((error, c) => problemReply(error, c.req.raw))
  .notFound(({ req: { method, path } }) => {
    const allowed = ["GET", "POST", "PUT", "PATCH", "DELETE"].filter(
      (other) => routes.router.match(other, path)[0].length > 0,
    );
    if (allowed.length === 0) {
      return problemReply(new DialboardError("not_found", "There is no such route."));
    }
    const message = `This route takes ${allowed.join(" and ")}, not ${method}.`;
    const reply = problemReply(new DialboardError("method_not_allowed", message));
    reply.headers.set("allow", allowed.join(", "));
    return reply;
  });

/** The pattern of the route that a path belongs to. */
export function routeOf(method: string, path: string): string | undefined {
  return routes.router.match(method, path.replace(/\/$/, ""))[0][0]?.[0][1].path;
}

export function createApi(services: Services): { api: Api; metrics: Metrics } {
  const limits = createLimits(services.rateLimit);
  const metrics = createMetrics(services, limits);
  const knownToken = createKnownTokens(services.db);
  const env = { ...services, answers: createAnswers(services), knownToken, limits, metrics };

  const api = withCors(services.corsOrigins, async (request) => {
    // PostgreSQL can't even be asked for such text.
    if (request.url.includes("%00"))
      return problemReply(new DialboardError("malformed", "The address must not contain NUL."));
    const reply = await routes.fetch(request, env);
    if (isTagged(reply)) return reply;
    if (isTaggable(request, reply)) return taggedReply(request, tag(await reply.text()));
    if (!reply.headers.has("cache-control")) reply.headers.set("cache-control", "no-store");
    return reply;
  });
  return { api, metrics };
}
