import { createSessions } from "../../access/accounts/sessions.ts";
import { createOidc } from "../../access/sso/oidc.ts";
import { type Api, createApi } from "../../api/create-api.ts";
import type { Project } from "../../settings/project.ts";
import { DEFAULT_SITE } from "../../shared/protocol/page-replies.ts";
import type { ApiOptions } from "./server-options.ts";

/** The API of an open project. `secret` signs its cookies. */
export async function serveProject(
  project: Project,
  options: ApiOptions & { secret: string; isInHost?: boolean },
): Promise<Api> {
  const { url, historyDays, corsOrigins = [], returnOrigins = [], oidc, rateLimit } = options;
  const { secret, basePath = "", site = DEFAULT_SITE, isInHost = false } = options;
  return createApi({
    ...project,
    secret,
    url,
    basePath,
    site,
    corsOrigins,
    returnOrigins,
    rateLimit,
    historyDays,
    isInHost,
    sessions: createSessions(project.db, { secret, url: url ?? "http://localhost" }),
    oidc: oidc && !project.hostUsers ? createOidc(oidc) : undefined,
  });
}
