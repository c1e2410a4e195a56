import { createTokenCache } from "../access/tokens/token-cache.ts";
import { groupsAround } from "../groups/group-store.ts";
import { createValueScan } from "../settings/inspect/value-scan.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import type { LayerAddress } from "../shared/protocol/values.ts";
import type { RequestContext, Services } from "./context.ts";
import { withCors } from "./cors.ts";
import { problemReply } from "./error-reply.ts";
import { byLanguage, isTaggable, isTagged, tag, taggedReply } from "./etag.ts";
import { createMetrics, type Metrics } from "./metrics.ts";
import { createLimits } from "./rate-limits.ts";
import { nulInUrlError } from "./read-request.ts";
import { createReplyCache } from "./reply-cache.ts";
import { router } from "./router.ts";
import { asOfrepFailure } from "./routes/ofrep-routes.ts";

async function addCacheHeaders(request: Request, reply: Response): Promise<Response> {
  if (isTaggable(request, reply)) return byLanguage(taggedReply(request, tag(await reply.text())));
  if (!reply.headers.has("cache-control")) reply.headers.set("cache-control", "no-store");
  return reply;
}

/** The whole HTTP API: a request in, a response out. */
export type FetchHandler = (request: Request, context?: RequestContext) => Promise<Response>;

export interface Api {
  fetch: FetchHandler;
  /**
   * Like `fetch`, but does not poll. The caller must await `feed.catchUp()` itself, and pass any
   * error from it as `failure`. A cached read then needs no promise, which is measurably faster.
   */
  respond(request: Request, context: RequestContext, failure?: unknown): MaybeAsync<Response>;
  metrics: Metrics;
}

export function createApi(services: Services): Api {
  const limits = createLimits(services.rateLimit);
  const metrics = createMetrics(services, limits);
  const around = (layer: LayerAddress) => groupsAround(services, layer);
  const env = {
    ...services,
    replyCache: createReplyCache(services),
    valueScan: createValueScan(services),
    groupsAround: around,
    findToken: createTokenCache(services.db, around),
    findTokenById: createTokenCache(services.db, around, "id"),
    limits,
    metrics,
    // Each request replaces these. Copying an object is much faster if the copy gains no property.
    context: {},
    acceptLanguage: undefined,
  };

  function route(request: Request, context: RequestContext, failure: unknown) {
    const error = failure ?? nulInUrlError(request.url);
    if (error) return problemReply(error, context.requestId);
    return router.fetch(request, {
      ...env,
      context,
      acceptLanguage: request.headers.get("accept-language") ?? undefined,
    });
  }
  const respond: Api["respond"] = (request, context, failure) =>
    withCors(services.corsOrigins, request, () =>
      andThen(route(request, context, failure), (reply) =>
        isTagged(reply)
          ? reply
          : andThen(reply.status >= 500 ? asOfrepFailure(request, reply) : reply, (each) =>
              addCacheHeaders(request, each),
            ),
      ),
    );
  return {
    // Every request polls the database first, so that no cache gives it an outdated answer.
    fetch: (request, context = {}) =>
      services.feed.catchUp().then(
        () => respond(request, context),
        (failure) => respond(request, context, failure),
      ),
    respond,
    metrics,
  };
}
