import { Hono } from "hono";
import { getPathNoStrict } from "hono/utils/url";
import { Access } from "../access/access.ts";
import { pageLanguage } from "../settings/languages/page-language.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import { requireAccess } from "./access.ts";
import type { ApiEnv } from "./context.ts";
import { problemReply } from "./error-reply.ts";
import { identify, namesPerson } from "./identify.ts";
import { openApiDocument } from "./openapi/document.ts";
import { operationOf } from "./openapi/operation.ts";
import { queryParam } from "./read-request.ts";
import { accountRoutes } from "./routes/account-routes.ts";
import { cronRoutes } from "./routes/cron-routes.ts";
import { djangoActionRoutes } from "./routes/django-action-routes.ts";
import { djangoPreferenceRoutes } from "./routes/django-preference-routes.ts";
import { eventRoutes } from "./routes/event-routes.ts";
import { groupRoutes } from "./routes/group-routes.ts";
import { historyRoutes } from "./routes/history-routes.ts";
import { importExportRoutes } from "./routes/import-export-routes.ts";
import { lookupAndFileRoutes } from "./routes/lookup-and-file-routes.ts";
import { monitoringRoutes } from "./routes/monitoring-routes.ts";
import { ofrepEventRoutes } from "./routes/ofrep-event-routes.ts";
import { ofrepRoutes } from "./routes/ofrep-routes.ts";
import { overrideRoutes } from "./routes/override-routes.ts";
import { linkRoutes } from "./routes/preference-link-routes.ts";
import { proposalRoutes } from "./routes/proposal-routes.ts";
import { registryRoutes } from "./routes/registry-routes.ts";
import { sessionRoutes } from "./routes/session-routes.ts";
import { ssoRoutes } from "./routes/sso-routes.ts";
import { valueRoutes } from "./routes/value-routes.ts";
import { webhookRoutes } from "./routes/webhook-routes.ts";

export const routes = new Hono<ApiEnv>({ strict: false });

routes
  .route("/api", monitoringRoutes)
  .get("/api/v1/openapi.json", async (c) => {
    await requireAccess(c);
    return Response.json(openApiDocument(routes.routes, c.env.basePath));
  })
  // Public, because the sign-in page shows it.
  .get("/api/v1/site", async (c) => {
    // A page must not change to another person's language, or to a stranger's.
    const known = namesPerson(c) ? await identify(c) : undefined;
    // The page's other requests report why a visitor can't be identified.
    const ownerId = () =>
      Promise.resolve(c)
        .then(() => known ?? identify(c))
        .then(
          ({ caller }) => new Access(c.env, caller).ownerId,
          () => undefined,
        );
    return c.json({
      ...c.env.site,
      language: await pageLanguage(c.env, queryParam(c, "locale"), ownerId),
    });
  })
  .route("/api", sessionRoutes)
  .route("/api", linkRoutes)
  .route("/api/auth/oidc", ssoRoutes)
  .route("/api/v1", registryRoutes)
  .route("/api/v1/registries/:registry/values", valueRoutes)
  .route("/api/v1/registries/:registry", groupRoutes)
  .route("/api/v1/registries/:registry", overrideRoutes)
  .route("/api/v1", lookupAndFileRoutes)
  .route("/api/v1", historyRoutes)
  .route("/api/v1", proposalRoutes)
  .route("/api/v1/webhooks", webhookRoutes)
  .route("/api/v1", cronRoutes)
  .route("/api/v1", eventRoutes)
  .route("/api/v1", importExportRoutes)
  .route("/api/v1", accountRoutes)
  .route("/api/global-preferences", djangoPreferenceRoutes("site"))
  .route("/api/user-preferences", djangoPreferenceRoutes("own"))
  .route("/api/v1/settings/app", djangoActionRoutes("site"))
  .route("/api/v1/settings/own", djangoActionRoutes("own"))
  .route("/ofrep/v1", ofrepRoutes)
  .route("/ofrep/v1", ofrepEventRoutes);

// This router omits the OpenAPI markers, so each route has one handler, which Hono calls directly.
export const router = new Hono<ApiEnv>({
  getPath: (request, options) => getPathNoStrict(request).slice(options?.env?.context.prefixLength),
});
for (const { method, path, handler } of routes.routes)
  if (!operationOf(handler)) router.on(method, path, handler);
router
  .onError((error, c) => problemReply(error, c.env.context.requestId))
  .notFound(({ req: { method, path } }) => {
    const allowed = ["GET", "POST", "PUT", "PATCH", "DELETE"].filter(
      (other) => router.router.match(other, path)[0].length > 0,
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
  return router.router.match(method, path.endsWith("/") ? path.slice(0, -1) : path)[0][0]?.[0][1]
    .path;
}
