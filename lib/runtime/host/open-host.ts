import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { type Compiler, createCompiler } from "../../catalog/compile/compiler.ts";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { changeCount } from "../../catalog/registry/table.ts";
import type { Project } from "../../settings/project.ts";
import { mayUpgradeValues } from "../../settings/upgrade/may-upgrade.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { endsWithin } from "../../shared/async/timers.ts";
import { createSettings } from "../in-code/create-settings.ts";
import { LayerSource } from "../in-code/layer-source.ts";
import type { Settings } from "../in-code/settings-types.ts";
import { UPGRADE_WAIT_MS, upgradeInBackground } from "../project/background-upgrade.ts";
import { databaseAddressOf, openDatabaseAt } from "../project/data-folder.ts";
import { createOpener, openerOf } from "../project/opener.ts";
import { type ProjectOptions, readProjectOptions } from "../project/project-options.ts";
import { type ClosedStorage, storageAt, storageInMemory } from "../project/storage.ts";
import { type HostOptions, variablesFor } from "./host-options.ts";
import { shareDatabase } from "./share-database.ts";

/** Dialboard's code for one host. It opens the database at the first use. */
export interface Host {
  settings: Settings;
  /** Opens the whole project, for a request. */
  open(): MaybeAsync<OpenHost>;
}

export interface OpenHost {
  project: Project;
  hostUsers: Project["hostUsers"];
}

/** For what the host has imported so far. */
function compilerFor(catalog: Catalog, options: HostOptions): Compiler {
  catalog.settle();
  return createCompiler(catalog, options);
}

const locationOf = (options: HostOptions) =>
  readProjectOptions(variablesFor(options, process.env), options.root);

function openShared(location: ProjectOptions) {
  return shareDatabase(JSON.stringify(databaseAddressOf(location)), () => openDatabaseAt(location));
}

function storageOf(options: HostOptions): ClosedStorage {
  return options.inMemory ? storageInMemory() : storageAt(locationOf(options), openShared);
}

/** A save is among the last known values before it is acknowledged. */
function withLearning(project: Project, source: LayerSource): Project {
  return {
    ...project,
    async write(changeSet, options) {
      const result = await project.write(changeSet, options);
      if (!options?.dryRun) await source.learn(result.writes);
      return result;
    },
  };
}

export function createHost(options: HostOptions, catalog: Catalog): Host {
  const hostUsers = options.identify && (options.users ?? { search: () => [] });
  const hasWorker = options.worker !== false;
  let keepWorking: (() => void) | undefined;
  let prepared: { definitions: Definitions; host: OpenHost } | undefined;

  async function startWork(project: Project) {
    // Imported late, so that a first read does not wait for it.
    const { startHostWorker } = await import("./host-worker.ts");
    keepWorking ??= startHostWorker({ ...project, hostUsers }, options);
    await upgradeInBackground(project);
  }

  /** The history and the lists of problems are right only once renames have been stored. */
  async function prepare(project: Project): Promise<OpenHost> {
    const definitions = project.definitions();
    if (mayUpgradeValues(definitions)) await endsWithin(UPGRADE_WAIT_MS, project.prepareWrites());
    const served = source.usesLastKnown ? withLearning(project, source) : project;
    prepared = { definitions, host: { project: served, hostUsers } };
    return prepared.host;
  }

  const opener = createOpener({
    storage: storageOf(options),
    revision: changeCount,
    createCompiler: () => compilerFor(catalog, options),
    startWork: hasWorker ? startWork : undefined,
  });
  const source = new LayerSource(opener, options);
  return {
    settings: createSettings(opener, source),
    open: () =>
      andThen(opener.project(), (project) => {
        keepWorking?.();
        return prepared?.definitions === project.definitions() ? prepared.host : prepare(project);
      }),
  };
}

/** Settings that create nothing, and change nothing that is stored. */
export async function openHostForReading(
  options: HostOptions,
  catalog: Catalog,
): Promise<Settings> {
  if (options.inMemory) return createHost({ ...options, worker: false }, catalog).settings;
  const { openProjectForReading } = await import("../project/open-project.ts");
  const project = await openProjectForReading(
    locationOf(options),
    compilerFor(catalog, options).all,
  );
  return createSettings(openerOf(project));
}
