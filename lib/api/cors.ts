const PREFLIGHT = {
  "access-control-allow-methods": "GET, POST, PUT, PATCH, DELETE",
  "access-control-allow-headers":
    "authorization, content-type, if-none-match, last-event-id, x-api-key",
  "access-control-max-age": "600",
};

type Handler = (request: Request) => Promise<Response>;

/** Lets pages of the listed origins call with a token. Cookies are never allowed across origins. */
export function withCors(origins: readonly string[], handle: Handler): Handler {
  if (origins.length === 0) return handle;
  return async (request) => {
    const origin = origins.find((each) => each === request.headers.get("origin"));
    const reply =
      origin && request.method === "OPTIONS"
        ? new Response(null, { status: 204, headers: PREFLIGHT })
        : await handle(request);
    reply.headers.append("vary", "origin");
    if (origin) {
      reply.headers.set("access-control-allow-origin", origin);
      reply.headers.set("access-control-expose-headers", "etag, retry-after");
    }
    return reply;
  };
}
