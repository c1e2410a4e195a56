import { type Api, createApi } from "../api/create-api.ts";
import { logError } from "../api/logger.ts";
import { createOidc } from "../auth/oidc.ts";
import { createSessions } from "../auth/sessions.ts";
import type { Project } from "../settings/project.ts";
import { pruneLog } from "../store/rows/change-log.ts";
import { secondsFromNow } from "../store/time.ts";
import type { ApiOptions } from "./server-options.ts";

const HOUR_SECONDS = 60 * 60;

/** The API of an open project. `secret` signs its cookies. */
export async function serveProject(
  project: Project,
  options: ApiOptions & { secret: string; basePath?: string },
): Promise<Api> {
  const { url, historyDays, corsOrigins = [], returnOrigins = [], oidc, rateLimit } = options;
  const { secret, basePath = "" } = options;
  if (historyDays !== undefined) await pruneHistoryHourly(project, historyDays);
  return createApi({
    ...project,
    ...{ url, basePath, corsOrigins, returnOrigins, rateLimit },
    sessions: createSessions(project.db, { secret, url: url ?? "http://localhost" }),
    oidc: oidc && !project.hostUsers ? createOidc(oidc) : undefined,
  });
}

async function pruneHistoryHourly({ db, feed }: Project, days: number): Promise<void> {
  const prune = () => pruneLog(db, secondsFromNow(-days * 24 * HOUR_SECONDS));
  await prune();
  const timer = setInterval(
    () => prune().catch((error) => logError("Pruning the history failed", error)),
    HOUR_SECONDS * 1000,
  ).unref();
  feed.closed.addEventListener("abort", () => clearInterval(timer));
}
