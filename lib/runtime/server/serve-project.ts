import { createSessions } from "../../access/accounts/sessions.ts";
import { createOidc } from "../../access/sso/oidc.ts";
import { type Api, createApi } from "../../api/create-api.ts";
import type { Project } from "../../settings/project.ts";
import { DEFAULT_SITE } from "../../shared/protocol/page-replies.ts";
import { pruneHistoryHourly } from "./prune-history.ts";
import type { ApiOptions } from "./server-options.ts";

/** The API of an open project. `secret` signs its cookies. */
export async function serveProject(
  project: Project,
  options: ApiOptions & { secret: string },
): Promise<Api> {
  const { url, historyDays, corsOrigins = [], returnOrigins = [], oidc, rateLimit } = options;
  const { secret, basePath = "", site = DEFAULT_SITE } = options;
  if (historyDays !== undefined) await pruneHistoryHourly(project, historyDays);
  return createApi({
    ...project,
    secret,
    url,
    basePath,
    site,
    corsOrigins,
    returnOrigins,
    rateLimit,
    sessions: createSessions(project.db, { secret, url: url ?? "http://localhost" }),
    oidc: oidc && !project.hostUsers ? createOidc(oidc) : undefined,
  });
}
