import type { Context } from "hono";
import type { Oidc } from "../auth/oidc.ts";
import type { Sessions } from "../auth/sessions.ts";
import type { Project } from "../settings/project.ts";

/** What the routes work with. */
export interface Services extends Project {
  sessions: Sessions;
  /** `DIALBOARD_URL`, if it is set. */
  publicUrl: string | undefined;
  oidc: Oidc | undefined;
  corsOrigins: readonly string[];
  /** Where a preference link may lead back to. */
  returnOrigins: readonly string[];
}

export type ApiEnv = { Bindings: Services };
export type ApiContext = Context<ApiEnv>;
