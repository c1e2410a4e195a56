import { requestError } from "../shared/errors/request-errors.ts";
import type { ApiContext } from "./context.ts";

const requestedOrigin = ({ req, env }: ApiContext) => env.context.origin ?? new URL(req.url).origin;

export function ownOrigin(c: ApiContext): string {
  return c.env.url ?? requestedOrigin(c);
}

function isSameOrigin(c: ApiContext, origin: string | undefined): boolean {
  // No page can forge this header. Browsers leave it out for plain HTTP, other than to loopback.
  const site = c.req.header("sec-fetch-site");
  if (site === "same-origin" || origin === ownOrigin(c)) return true;
  if (site !== undefined) return false;
  if (origin === undefined) return true;
  // A host may serve more domains than the public one, such as its customers' own.
  return c.env.isInHost && origin === requestedOrigin(c);
}

/** CSRF check. Non-browser clients send neither header, and are allowed. */
export function checkOrigin(c: ApiContext): void {
  const origin = c.req.header("origin");
  if (!isSameOrigin(c, origin)) throw requestError("bad_origin", { origin });
}
