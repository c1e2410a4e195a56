import type { FetchHandler } from "../../api/create-api.ts";
import type { Metrics } from "../../api/metrics.ts";
import { logError } from "../../shared/errors/logger.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { createSettings } from "../in-code/create-settings.ts";
import type { Settings } from "../in-code/settings-types.ts";
import { secretsOf } from "../project/encryption-key.ts";
import type { LoadDefinitions, OpenProject } from "../project/open-project.ts";
import { openProject } from "../project/open-project.ts";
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
  project: OpenProject;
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
  startWorker(project, senderOf(options), (error) => logError("Background work failed", error));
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
