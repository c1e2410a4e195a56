import type { Context } from "hono";
import type { Sessions } from "../auth/sessions.ts";
import type { Definitions } from "../settings/definitions.ts";
import type { Writer } from "../settings/write.ts";
import type { Database } from "../store/tables.ts";

/** What the routes work with. */
export interface Services {
  db: Database;
  /** Called for each request, because `--dev` reloads them. */
  definitions(): Definitions;
  write: Writer;
  sessions: Sessions;
  /** `DIALBOARD_URL`, if it is set. */
  publicUrl: string | undefined;
}

export type ApiEnv = { Bindings: Services };
export type ApiContext = Context<ApiEnv>;
