import { compileDefinitions, type Definitions } from "../../catalog/compile/compile-registries.ts";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { warnOnce } from "../../catalog/registry/warn.ts";
import { definitionProblems } from "../../settings/inspect/definition-problems.ts";
import type { Project } from "../../settings/project.ts";
import { logError } from "../../shared/errors/logger.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { createSettings } from "../in-code/create-settings.ts";
import { maxLayersOf } from "../in-code/open-options.ts";
import type { Settings } from "../in-code/settings-types.ts";
import { databaseAddressOf, openDatabaseAt } from "../project/data-folder.ts";
import {
  type OpenProject,
  openInMemory,
  openProject,
  openProjectForReading,
} from "../project/open-project.ts";
import { type ProjectOptions, readProjectOptions } from "../project/project-options.ts";
import { hasWorker, startWorker } from "../server/start-worker.ts";
import { type HostOptions, variablesFor } from "./host-options.ts";
import { shareDatabase } from "./share-database.ts";

export interface OpenHost {
  project: OpenProject;
  hostUsers: Project["hostUsers"];
  settings: Settings;
  /** Starts the worker again if a later `createDialboard` had taken it over, and has closed. */
  keepWorking(): void;
}

/** What the host has imported so far. */
async function definitionsIn(catalog: Catalog, options: HostOptions): Promise<Definitions> {
  catalog.settle();
  const definitions = await compileDefinitions(catalog, options);
  warnOnce(definitionProblems(definitions, "code"));
  return definitions;
}

const storageOptions = (options: HostOptions) =>
  readProjectOptions(variablesFor(options, process.env), options.root);

function openShared(options: ProjectOptions) {
  return shareDatabase(JSON.stringify(databaseAddressOf(options)), () => openDatabaseAt(options));
}

export async function openHost(options: HostOptions, catalog: Catalog): Promise<OpenHost> {
  const load = () => definitionsIn(catalog, options);
  const project = await (options.inMemory
    ? openInMemory(load)
    : openProject(storageOptions(options), load, openShared));
  const { DIALBOARD_URL: url, DIALBOARD_ENVIRONMENT: environment } = variablesFor(
    options,
    process.env,
  );
  const sender = senderOf({ url, basePath: options.basePath, site: { environment } });
  const hostUsers = options.identify && (options.users ?? { search: () => [] });
  const work = () =>
    startWorker({ ...project, hostUsers }, sender, (error) =>
      logError("Background work failed", error),
    );
  work();
  return {
    project,
    hostUsers,
    settings: createSettings(project, maxLayersOf(options)),
    keepWorking: () => void (hasWorker(project) || work()),
  };
}

/** Settings that create nothing, and change nothing that is stored. */
export async function openHostForReading(
  options: HostOptions,
  catalog: Catalog,
): Promise<Settings> {
  const load = () => definitionsIn(catalog, options);
  const project = await (options.inMemory
    ? openInMemory(load)
    : openProjectForReading(storageOptions(options), load));
  return createSettings(project, maxLayersOf(options));
}
