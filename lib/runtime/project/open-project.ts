import { createHiddenKeyCache, recordHiddenKeys } from "../../access/hidden-keys.ts";
import { randomSecret } from "../../access/random-secret.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { endLeftovers } from "../../groups/dependents.ts";
import { numberDefinitions } from "../../settings/generations.ts";
import type { Project } from "../../settings/project.ts";
import { upgradeSteps, upgradeStoredValues } from "../../settings/upgrade/upgrade-values.ts";
import { createWriter } from "../../settings/write/write.ts";
import { createGroupTrees } from "../../store/group-trees.ts";
import {
  type OpenDatabase,
  openCopyOf,
  openDatabase,
  openForReading,
} from "../../store/open-database.ts";
import { createRemovalCache } from "../../store/removal-cache.ts";
import type { ValueStore } from "../../store/rows/value-rows.ts";
import { registerWebhooks } from "../../store/rows/webhook-rows.ts";
import { IN_MEMORY } from "../../store/sqlite.ts";
import { createVault } from "../../store/vault.ts";
import { databaseAddressOf, hasDatabase, openDatabaseAt } from "./data-folder.ts";
import { ensureSecret, secretsOf } from "./encryption-key.ts";
import type { ProjectOptions } from "./project-options.ts";

export interface OpenProject extends Project {
  /** Loads the definition files again. Requests in progress finish with the old definitions. */
  reload(): Promise<void>;
}

/** Where a project's definitions come from, such as `discoverDefinitions`. */
export type LoadDefinitions = () => Promise<Definitions>;

const MAX_WARNINGS = 10;

/** `open` may hand over a database that is open already. */
export function openProject(
  options: ProjectOptions,
  loadDefinitions: LoadDefinitions,
  open = openDatabaseAt,
): Promise<OpenProject> {
  return openWith(loadDefinitions, () => openStorage(options, open));
}

/** The project's definitions, with nothing stored and no data folder. */
export function openInMemory(loadDefinitions: LoadDefinitions): Promise<OpenProject> {
  const secret = randomSecret();
  const vault = createVault(() => [secret]);
  return openWith(loadDefinitions, async () => ({
    ...(await openDatabase({ file: IN_MEMORY })),
    vault,
  }));
}

async function openWith(
  loadDefinitions: LoadDefinitions,
  open: () => Promise<ValueStore & OpenDatabase>,
): Promise<OpenProject> {
  let current = await loadDefinitions();
  const project = assemble(await open(), () => current);
  async function use(definitions: Definitions) {
    await numberDefinitions(project.db, definitions, { record: true });
    await recordHiddenKeys(project.db, definitions);
    await registerWebhooks(project.db, [...definitions.webhooks.keys()]);
    current = definitions;
    await withUpgradedValues(project);
    // Reads are right without this, so it must not keep the host from starting.
    await endLeftovers(project.db).catch(() => {});
  }
  await use(current).catch(async (error) => {
    await project.close();
    throw error;
  });
  return { ...project, reload: async () => use(await loadDefinitions()) };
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
  const toProject = (database: OpenDatabase) => assemble({ ...database, vault }, () => definitions);
  const real = toProject(
    await ((await hasDatabase(options))
      ? openForReading(databaseAddressOf(options))
      : openDatabase({ file: IN_MEMORY })),
  );
  await numberDefinitions(real.db, definitions, { record: false });
  if ((await upgradeSteps(real).next()).done) return real;
  return withUpgradedValues(toProject(await openCopyOf(real.db).finally(real.close)));
}

export async function openStorage(
  options: ProjectOptions,
  open = openDatabaseAt,
): Promise<ValueStore & OpenDatabase> {
  const database = await open(options);
  await ensureSecret(options, database.db).catch(async (error) => {
    await database.close();
    throw error;
  });
  return { ...database, vault: createVault(() => secretsOf(options)) };
}

function assemble(storage: ValueStore & OpenDatabase, definitions: () => Definitions): Project {
  const { db, feed } = storage;
  const readable = {
    ...storage,
    definitions,
    groupsOf: createGroupTrees(db, feed),
    removalsOf: createRemovalCache(db, feed),
    hiddenKeys: createHiddenKeyCache(db, feed, definitions),
  };
  return { ...readable, write: createWriter(readable, feed) };
}

async function withUpgradedValues(project: Project): Promise<Project> {
  const failures = await upgradeStoredValues(project);
  for (const failure of failures.slice(0, MAX_WARNINGS))
    process.emitWarning(failure, "DialboardWarning");
  return project;
}
