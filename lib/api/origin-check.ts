import { requestError } from "../shared/errors/request-errors.ts";
import type { ApiContext } from "./context.ts";

export function ownOrigin({ req, env }: ApiContext): string {
  return env.url ?? env.context.origin ?? new URL(req.url).origin;
}

/** CSRF check. Non-browser clients send neither header, and are allowed. */
export function checkOrigin(c: ApiContext): void {
  const origin = c.req.header("origin");
  const isOwn =
    origin === undefined
      ? ["same-origin", undefined].includes(c.req.header("sec-fetch-site"))
      : origin === ownOrigin(c);
  if (isOwn) return;
  throw requestError("bad_origin", { origin });
}
