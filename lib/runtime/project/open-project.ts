import { createHiddenKeyCache } from "../../access/hidden-keys.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { numberDefinitions, numberForReads } from "../../settings/generations.ts";
import type { Project, Upgrader } from "../../settings/project.ts";
import { createUpgrader, needsUpgrade } from "../../settings/upgrade/upgrader.ts";
import { createWriter } from "../../settings/write/write.ts";
import { createGroupTrees } from "../../store/group-trees.ts";
import { openCopyOf, openDatabase, openForReading } from "../../store/open-database.ts";
import { createRemovalCache } from "../../store/removal-cache.ts";
import { IN_MEMORY } from "../../store/tables.ts";
import { createVault } from "../../store/vault.ts";
import { databaseAddressOf, hasDatabase } from "./data-folder.ts";
import { secretsOf } from "./encryption-key.ts";
import type { ProjectOptions } from "./project-options.ts";
import { type OpenStorage, openStorage } from "./storage.ts";

export interface OpenProject extends Project {
  /** Changes to other definitions. Requests in progress finish with the old ones. */
  use(definitions: Definitions): Promise<void>;
}

export interface ReloadableProject extends OpenProject {
  /** Loads the definition files again. */
  reload(): Promise<void>;
}

/** Where a project's definitions come from, such as `discoverDefinitions`. */
export type LoadDefinitions = () => Promise<Definitions>;

const NO_UPGRADES: Upgrader = { prepareWrites: async () => {}, upgrade: async () => {} };

/** Joins definitions to their storage. It writes nothing until `upgrade`, or the first change. */
export async function joinProject(storage: OpenStorage, first: Definitions): Promise<OpenProject> {
  let current = first;
  const { upgrader, add } = createUpgrader((): Project => project);
  const project = assemble(storage, () => current, upgrader);
  async function use(definitions: Definitions) {
    await numberForReads(storage.db, definitions);
    add(definitions);
    current = definitions;
  }
  await use(first);
  return { ...project, use };
}

export async function openProject(
  options: ProjectOptions,
  loadDefinitions: LoadDefinitions,
): Promise<ReloadableProject> {
  const definitions = await loadDefinitions();
  const storage = await openStorage(options);
  const project = await joinProject(storage, definitions).catch(async (error: unknown) => {
    await storage.close();
    throw error;
  });
  return { ...project, reload: async () => project.use(await loadDefinitions()) };
}

/**
 * Opens the project without writing to it. Pending renames and migrations run on a copy in memory.
 */
export async function openProjectForReading(
  options: ProjectOptions,
  loadDefinitions: LoadDefinitions,
): Promise<Project> {
  const definitions = await loadDefinitions();
  // Encrypting values in the copy needs a key, even if the real key is missing.
  const vault = createVault(() => [...secretsOf(options), "for a copy"]);
  const database = await ((await hasDatabase(options))
    ? openForReading(databaseAddressOf(options))
    : openDatabase({ file: IN_MEMORY }));
  const real = assemble({ ...database, vault }, () => definitions, NO_UPGRADES);
  await numberDefinitions(real.db, definitions, { record: false });
  if (!(await needsUpgrade(real))) return real;
  const copied = await openCopyOf(real.db).finally(real.close);
  const copy = await joinProject({ ...copied, vault }, definitions);
  await copy.upgrade();
  return copy;
}

function assemble(
  storage: OpenStorage,
  definitions: () => Definitions,
  upgrader: Upgrader,
): Project {
  const { db, feed } = storage;
  const readable = {
    ...storage,
    definitions,
    groupsOf: createGroupTrees(db, feed),
    removalsOf: createRemovalCache(db, feed),
    hiddenKeys: createHiddenKeyCache(db, feed, definitions),
  };
  const write = createWriter(readable, feed);
  return {
    ...readable,
    ...upgrader,
    write: (changeSet, options) => upgrader.prepareWrites().then(() => write(changeSet, options)),
  };
}
