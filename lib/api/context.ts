import type { Context } from "hono";
import type { Sessions } from "../access/accounts/sessions.ts";
import type { Oidc } from "../access/sso/oidc.ts";
import type { GroupsAround } from "../access/tokens/common-grants.ts";
import type { TokenCache } from "../access/tokens/token-cache.ts";
import type { ValueScan } from "../settings/inspect/value-scan.ts";
import type { Project } from "../settings/project.ts";
import type { SiteInfo } from "../shared/protocol/page-replies.ts";
import type { Metrics } from "./metrics.ts";
import type { Limits } from "./rate-limits.ts";
import type { ReplyCache } from "./reply-cache.ts";

/** The dependencies of the routes. */
export interface Services extends Project {
  sessions: Sessions;
  /** Signs cookies and tickets. */
  secret: string;
  /** The public origin, if it is configured. */
  url: string | undefined;
  /** The path that the host has mounted the API under, or nothing. */
  basePath: string;
  site: SiteInfo;
  oidc: Oidc | undefined;
  corsOrigins: readonly string[];
  /** The origins that a preference link may return to. */
  returnOrigins: readonly string[];
  /** Requests a second for each caller, in place of the default rates. */
  rateLimit: number | undefined;
  /** Undefined keeps the history for ever. */
  historyDays: number | undefined;
  /** Whether the process and its HTTP server belong to a host. */
  isInHost: boolean;
}

/** The state that one API instance shares between requests. */
export interface ApiState {
  replyCache: ReplyCache;
  valueScan: ValueScan;
  groupsAround: GroupsAround;
  findToken: TokenCache;
  findTokenById: TokenCache;
  limits: Limits;
  metrics: Metrics;
}

/**
 * Where a request came from. The host supplies this, because only the host knows which proxies to
 * trust.
 */
export interface ClientInfo {
  /** The IP address. Requests without one share a rate limit. */
  address: string;
  /** The origin in the visitor's browser. By default, that of the request's URL. */
  origin: string;
  /** Written to the log if the request fails. */
  requestId: string;
}

/** What the host passes with a request. The API never reads these values from request headers. */
export interface RequestContext extends Partial<ClientInfo> {
  /** The reply goes to `sendReply`, so its body may be bytes beside it. */
  takesBytes?: boolean;
  /**
   * Any object that identifies one page render. Requests of that render share one session lookup.
   */
  pageRender?: object;
  /** How much of the start of the URL's path is the base path. */
  prefixLength?: number;
  /** Asks the host who sent the request. */
  identify?: (() => unknown) | undefined;
  /** Gives the body, if the host has read it already. An upload must be exact, byte for byte. */
  readBody?: ((mustBeExact: boolean) => Buffer) | undefined;
}

export type ApiEnv = { Bindings: Services & ApiState & { context: RequestContext } };
export type ApiContext = Context<ApiEnv>;
