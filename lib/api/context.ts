import type { Context } from "hono";
import type { Oidc } from "../auth/oidc.ts";
import type { Sessions } from "../auth/sessions.ts";
import type { TokenCache } from "../auth/token-cache.ts";
import type { ValueScan } from "../inspect/value-scan.ts";
import type { Project } from "../settings/project.ts";
import type { Metrics } from "./metrics.ts";
import type { Limits } from "./rate-limits.ts";
import type { ReplyCache } from "./reply-cache.ts";

/** What the routes work with. */
export interface Services extends Project {
  sessions: Sessions;
  /** `DIALBOARD_URL`, if it is set. */
  publicUrl: string | undefined;
  oidc: Oidc | undefined;
  corsOrigins: readonly string[];
  /** Where a preference link may lead back to. */
  returnOrigins: readonly string[];
  /** `DIALBOARD_RATE_LIMIT`, if it is set. */
  rateLimit: number | undefined;
}

/** What one API keeps between its requests. */
export interface ApiState {
  replyCache: ReplyCache;
  valueScan: ValueScan;
  findToken: TokenCache;
  limits: Limits;
  metrics: Metrics;
}

export type ApiEnv = { Bindings: Services & ApiState & { page?: object } };
export type ApiContext = Context<ApiEnv>;
