import type { FetchHandler } from "../../api/create-api.ts";
import type { Metrics } from "../../api/metrics.ts";
import { endsWithin } from "../../shared/async/timers.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { createSettings } from "../in-code/create-settings.ts";
import type { Settings } from "../in-code/settings-types.ts";
import { UPGRADE_WAIT_MS, upgradeInBackground } from "../project/background-upgrade.ts";
import { secretsOf } from "../project/encryption-key.ts";
import type { LoadDefinitions, ReloadableProject } from "../project/open-project.ts";
import { openProject } from "../project/open-project.ts";
import { openerOf } from "../project/opener.ts";
import type { NodeHandler } from "./node-handler.ts";
import { createNodeHandler } from "./node-handler.ts";
import { serveProject } from "./serve-project.ts";
import type { ServerOptions } from "./server-options.ts";
import { startWorker } from "./start-worker.ts";

/** Everything that one process serves. It reads no environment variable, and listens on no port. */
export interface DialboardServer {
  /** The settings, for the process's own code. */
  readonly settings: Settings;
  fetch: FetchHandler;
  node: NodeHandler;
  metrics: Metrics;
  project: ReloadableProject;
  close(): Promise<void>;
}

/** `loadDefinitions` is called now, and again for each `project.reload()`. */
export async function createServer(
  options: ServerOptions,
  loadDefinitions: LoadDefinitions,
): Promise<DialboardServer> {
  const project = await openProject(options, loadDefinitions);
  const [secret = ""] = secretsOf(options);
  const api = await serveProject(project, { ...options, secret });
  const pruning = startWorker(project, senderOf(options), () => options.historyDays);
  await endsWithin(UPGRADE_WAIT_MS, Promise.all([upgradeInBackground(project), pruning]));
  async function reload() {
    await project.reload();
    await endsWithin(UPGRADE_WAIT_MS, upgradeInBackground(project));
  }
  return {
    settings: createSettings(openerOf(project)),
    fetch: api.fetch,
    node: createNodeHandler(api, project.feed),
    metrics: api.metrics,
    project: { ...project, reload },
    close: project.close,
  };
}
