import { requestError } from "../errors/request-errors.ts";
import type { ApiContext } from "./context.ts";

export function ownOrigin({ req, env }: ApiContext): string {
  return env.url ?? env.context.origin ?? new URL(req.url).origin;
}

/** Browsers say where a write comes from. A client that says nothing is no browser, so no victim. */
export function checkOrigin(c: ApiContext): void {
  const origin = c.req.header("origin");
  const isOwn =
    origin === undefined
      ? ["same-origin", undefined].includes(c.req.header("sec-fetch-site"))
      : origin === ownOrigin(c);
  if (isOwn) return;
  throw requestError("bad_origin", { origin });
}
