import type { ServerResponse } from "node:http";
import { isUnder } from "../server/base-path.ts";
import type { FrameworkRequest } from "./framework-request.ts";

/** Koa sets this status before its middleware runs. It leaves no other mark on Node's objects. */
const isInKoa = (res: ServerResponse) => res.statusCode === 404;

/** The URL that the client sent. A framework removes the path of a mount from `req.url`. */
export function wholeUrlOf(
  req: FrameworkRequest,
  res: ServerResponse,
  basePath: string,
  next: unknown,
): string {
  const { url = "/", originalUrl } = req;
  if (originalUrl !== undefined) return originalUrl;
  // koa-mount keeps no copy. A caller who passes `next` wants the other paths back, so has no mount.
  const isMounted = isInKoa(res) && !next && !isUnder(basePath, url.replace(/\?.*/s, ""));
  return isMounted ? basePath + url : url;
}
