// What the API needs to know about a request that came through the host.
import { AsyncResource } from "node:async_hooks";
import type { IncomingMessage } from "node:http";
import type { RequestContext } from "../../api/context.ts";
import type { Compression } from "../prebuilt-pages/compression.ts";
import type { FastifyRequestPart } from "./fastify-types.ts";
import type { FrameworkRequest } from "./framework-request.ts";
import type { HostOptions } from "./host-options.ts";
import type { HostRequest } from "./host-types.ts";
import { parsedBodyOf } from "./parsed-body.ts";

/** An event stream checks its caller again as soon as it starts. Once is enough for that. */
const REUSE_IDENTITY_MS = 5000;

/**
 * The origin in the visitor's browser. Behind a proxy, and in Next, the request's URL has the wrong
 * one. A page can't forge any of these headers, and whoever else does is no victim of CSRF.
 */
function originOf(header: (name: string) => string | undefined, protocol: string, host: string) {
  const isOwn = header("sec-fetch-site") === "same-origin";
  const origin = (isOwn && header("origin")) || `${protocol}//${header("host") ?? host}`;
  return URL.canParse(origin) ? new URL(origin).origin : `${protocol}//${host}`;
}

/** Calls `identify` in the request's async context, which Next's `cookies()` reads. */
function bindIdentify({ identify }: HostOptions, request: () => Request, req?: HostRequest) {
  if (!identify) return undefined;
  // Not `AsyncResource.bind`, which is several times slower.
  const scope = new AsyncResource("dialboard");
  const call = () => scope.runInAsyncScope(() => identify(request(), req));
  let last: { at: number; result: unknown } | undefined;
  return () => {
    if (!last || performance.now() - last.at > REUSE_IDENTITY_MS)
      last = { at: performance.now(), result: call() };
    return last.result;
  };
}

/** `path` is the whole path, and `context` is for the API. */
export interface MountedRequest extends Compression {
  path: string;
  context: RequestContext;
}

/** Next removes the base path in its own config from the URL that a route handler gets. */
function removedByNext(basePath: string, pathname: string): string {
  const starts = [...basePath.matchAll(/\//g)].map(({ index }) => index);
  const found = starts.find((start) => `${pathname}/`.startsWith(`${basePath.slice(start)}/`));
  return basePath.slice(0, found ?? 0);
}

export function fromFetch(
  options: HostOptions,
  request: Request,
  address?: string,
): MountedRequest {
  const { protocol, host, pathname } = new URL(request.url);
  const missing = "nextUrl" in request ? removedByNext(options.basePath, pathname) : "";
  return {
    path: missing + pathname,
    mayCompress: false,
    context: {
      address,
      origin: originOf((name) => request.headers.get(name) ?? undefined, protocol, host),
      prefixLength: options.basePath.length - missing.length,
      identify: bindIdentify(options, () => request),
    },
  };
}

/** `url` is the whole path, with its query. */
export interface MountedNodeRequest extends MountedRequest {
  url: string;
}

/** `hostRequest` is the framework's own request, which knows which proxies to trust. */
function fromIncoming(
  options: HostOptions,
  req: IncomingMessage,
  url: string,
  hostRequest: FrameworkRequest | FastifyRequestPart,
): MountedNodeRequest {
  const scheme = hostRequest.protocol ?? ("encrypted" in req.socket ? "https" : "http");
  const origin = originOf((name) => req.headers[name]?.toString(), `${scheme}:`, "localhost");
  const request = () =>
    new Request(origin + url, {
      method: req.method,
      headers: Object.entries(req.headers).flatMap(([name, value = []]) =>
        name.startsWith(":") ? [] : [value].flat().map((each): [string, string] => [name, each]),
      ),
    });
  return {
    url,
    path: url.replace(/\?.*/s, ""),
    mayCompress: true,
    context: {
      address: hostRequest.ip ?? req.socket.remoteAddress,
      origin,
      prefixLength: options.basePath.length,
      identify: bindIdentify(options, request, hostRequest),
      readBody: parsedBodyOf(req),
      takesBytes: true,
    },
  };
}

export const fromNode = (options: HostOptions, req: FrameworkRequest, url: string) =>
  fromIncoming(options, req, url, req);

export const fromFastify = (options: HostOptions, request: FastifyRequestPart) =>
  fromIncoming(options, request.raw, request.raw.url ?? "/", request);
