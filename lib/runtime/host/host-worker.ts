import type { Project } from "../../settings/project.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { readHistoryDays } from "../server/server-options.ts";
import { hasWorker, startWorker } from "../server/start-worker.ts";
import { type HostOptions, variablesFor } from "./host-options.ts";

/** Returns a function that starts the worker again if a later `createDialboard` had taken it over, and has closed. */
export function startHostWorker(project: Project, options: HostOptions): () => void {
  const env = variablesFor(options, process.env);
  const { DIALBOARD_URL: url, DIALBOARD_ENVIRONMENT: environment } = env;
  const sender = senderOf({ url, basePath: options.basePath, site: { environment } });
  const start = () => startWorker(project, sender, () => readHistoryDays(env));
  start();
  return () => {
    if (!hasWorker(project)) start();
  };
}
