import { logError } from "../api/logger.ts";
import { type ApiParts, createApi } from "../api/router.ts";
import { createOidc } from "../auth/oidc.ts";
import { createSessions } from "../auth/sessions.ts";
import { secretsOf } from "../project/encryption-key.ts";
import { type OpenProject, openProject } from "../project/open-project.ts";
import type { ProjectOptions } from "../project/project-options.ts";
import { pruneLog } from "../store/rows/change-log.ts";
import { secondsFromNow } from "../store/time.ts";
import type { RuntimeConfig } from "./server-options.ts";

/** Everything that one server process needs, built once. */
export type Runtime = OpenProject & ApiParts;

const HOUR_SECONDS = 60 * 60;

export async function createRuntime(
  library: object,
  location: ProjectOptions,
  { publicUrl, historyDays, corsOrigins = [], returnOrigins = [], oidc, rateLimit }: RuntimeConfig,
): Promise<Runtime> {
  const project = await openProject(library, location);
  const [secret = ""] = secretsOf(location);
  const sessions = createSessions(project.db, { secret, url: publicUrl ?? "http://localhost" });

  if (historyDays !== undefined) {
    const prune = () => pruneLog(project.db, secondsFromNow(-historyDays * 24 * HOUR_SECONDS));
    await prune();
    const timer = setInterval(
      () => prune().catch((error) => logError("Pruning the history failed", error)),
      HOUR_SECONDS * 1000,
    );
    project.feed.closed.addEventListener("abort", () => clearInterval(timer));
  }
  const access = {
    sessions,
    oidc: oidc && createOidc(oidc),
    publicUrl,
    corsOrigins,
    returnOrigins,
    rateLimit,
  };
  return { ...project, ...createApi({ ...project, ...access }) };
}
