import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { PERSON_HEADER } from "../shared/protocol/person.ts";

const PREFLIGHT = {
  "access-control-allow-methods": "GET, POST, PUT, PATCH, DELETE",
  "access-control-allow-headers": `authorization, content-type, if-none-match, last-event-id, x-api-key, ${PERSON_HEADER}`,
  "access-control-max-age": "600",
};

/** Lets pages of the listed origins call with a token. Cookies are never allowed across origins. */
export function withCors(
  origins: readonly string[],
  request: Request,
  handle: () => MaybeAsync<Response>,
): MaybeAsync<Response> {
  if (origins.length === 0) return handle();
  const origin = origins.find((each) => each === request.headers.get("origin"));
  const isPreflight = origin && request.method === "OPTIONS";
  return andThen(
    isPreflight ? new Response(null, { status: 204, headers: PREFLIGHT }) : handle(),
    (reply) => {
      reply.headers.append("vary", "origin");
      if (origin) {
        reply.headers.set("access-control-allow-origin", origin);
        reply.headers.set("access-control-expose-headers", "etag, retry-after");
      }
      return reply;
    },
  );
}
