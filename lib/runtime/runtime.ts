import { type Api, createApi } from "../api/api.ts";
import { createSessions } from "../auth/sessions.ts";
import { pruneLog } from "../store/log.ts";
import { secondsFromNow } from "../store/tables.ts";
import type { Location, ServerConfig } from "./environment.ts";
import { type OpenProject, openProject } from "./open-project.ts";
import { secretsOf } from "./secret.ts";

/** Everything that one server process needs, built once. */
export interface Runtime extends OpenProject {
  api: Api;
}

const HOUR_SECONDS = 60 * 60;

export async function createRuntime(
  library: object,
  location: Location,
  { publicUrl, historyDays }: Pick<ServerConfig, "publicUrl" | "historyDays">,
): Promise<Runtime> {
  const project = await openProject(library, location);
  const [secret = ""] = secretsOf(location);
  const sessions = createSessions(project.db, { secret, url: publicUrl ?? "http://localhost" });

  if (historyDays !== undefined) {
    const prune = () => pruneLog(project.db, secondsFromNow(-historyDays * 24 * HOUR_SECONDS));
    await prune();
    const timer = setInterval(() => prune().catch(console.error), HOUR_SECONDS * 1000);
    project.feed.closed.addEventListener("abort", () => clearInterval(timer));
  }
  return { ...project, api: createApi({ ...project, sessions, publicUrl }) };
}
