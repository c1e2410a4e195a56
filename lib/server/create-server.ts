import type { FetchHandler } from "../api/create-api.ts";
import { createApi } from "../api/create-api.ts";
import { logError } from "../api/logger.ts";
import type { Metrics } from "../api/metrics.ts";
import { createOidc } from "../auth/oidc.ts";
import { createSessions } from "../auth/sessions.ts";
import { secretsOf } from "../project/encryption-key.ts";
import type { LoadDefinitions, OpenProject } from "../project/open-project.ts";
import { openProject } from "../project/open-project.ts";
import { createSettings } from "../sdk/create-settings.ts";
import type { Settings } from "../sdk/settings-types.ts";
import { pruneLog } from "../store/rows/change-log.ts";
import { secondsFromNow } from "../store/time.ts";
import type { NodeHandler } from "./node-handler.ts";
import { createNodeHandler } from "./node-handler.ts";
import type { ServerOptions } from "./server-options.ts";

/** Everything that one process serves. It reads no environment variable, and listens on no port. */
export interface DialboardServer {
  /** The settings, for the process's own code. */
  readonly settings: Settings;
  fetch: FetchHandler;
  node: NodeHandler;
  metrics: Metrics;
  project: OpenProject;
  close(): Promise<void>;
}

const HOUR_SECONDS = 60 * 60;

/** `loadDefinitions` is called now, and again for each `project.reload()`. */
export async function createServer(
  options: ServerOptions,
  loadDefinitions: LoadDefinitions,
): Promise<DialboardServer> {
  const { url, historyDays, corsOrigins = [], returnOrigins = [], oidc, rateLimit } = options;
  const project = await openProject(options, loadDefinitions);
  if (historyDays !== undefined) await pruneHistoryHourly(project, historyDays);

  const [secret = ""] = secretsOf(options);
  const api = createApi({
    ...project,
    ...{ url, corsOrigins, returnOrigins, rateLimit },
    sessions: createSessions(project.db, { secret, url: url ?? "http://localhost" }),
    oidc: oidc && createOidc(oidc),
  });
  let settings: Settings | undefined;
  return {
    // Created on first use, because its cache polls the database from then on.
    get settings() {
      settings ??= createSettings(project);
      return settings;
    },
    fetch: api.fetch,
    node: createNodeHandler(api, project.feed),
    metrics: api.metrics,
    project,
    close: project.close,
  };
}

async function pruneHistoryHourly({ db, feed }: OpenProject, days: number): Promise<void> {
  const prune = () => pruneLog(db, secondsFromNow(-days * 24 * HOUR_SECONDS));
  await prune();
  const timer = setInterval(
    () => prune().catch((error) => logError("Pruning the history failed", error)),
    HOUR_SECONDS * 1000,
  );
  feed.closed.addEventListener("abort", () => clearInterval(timer));
}
