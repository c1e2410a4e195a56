import type { Context } from "hono";
import type { Sessions } from "../auth/sessions.ts";
import type { Project } from "../settings/project.ts";

/** What the routes work with. */
export interface Services extends Project {
  sessions: Sessions;
  /** `DIALBOARD_URL`, if it is set. */
  publicUrl: string | undefined;
}

export type ApiEnv = { Bindings: Services };
export type ApiContext = Context<ApiEnv>;
