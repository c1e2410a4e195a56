import { randomSecret } from "../auth/random-secret.ts";
import { followDefinitions, upkeepSteps } from "../operations/upgrade-values.ts";
import type { Definitions } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { createWriter } from "../settings/write/write.ts";
import {
  type OpenDatabase,
  openCopyOf,
  openDatabase,
  openUntouched,
} from "../store/open-database.ts";
import type { Storage } from "../store/rows/value-rows.ts";
import { IN_MEMORY } from "../store/sqlite.ts";
import { createVault } from "../store/vault.ts";
import { addressOf, hasDatabase, openDatabaseAt } from "./data-folder.ts";
import { loadDefinitions } from "./discover-definitions.ts";
import { ensureSecret, secretsOf } from "./encryption-key.ts";
import type { Location } from "./project-options.ts";

export interface OpenProject extends Project {
  /** Loads the definition files again. Requests under way finish with the old ones. */
  reload(): Promise<void>;
}

const MOST_WARNINGS = 10;

export async function openProject(library: object, location: Location): Promise<OpenProject> {
  let current = await loadDefinitions(location.root, library);
  const project = assemble(await openStorage(location), () => current);
  await withUpkeep(project).catch(async (error) => {
    await project.close();
    throw error;
  });
  return {
    ...project,
    async reload() {
      current = await loadDefinitions(location.root, library);
      await withUpkeep(project);
    },
  };
}

/** The project's definitions, with nothing stored and no data folder. */
export async function openInMemory(library: object, root: string): Promise<Project> {
  const definitions = await loadDefinitions(root, library);
  const secret = randomSecret();
  const vault = createVault(() => [secret]);
  return assemble({ ...(await openDatabase({ file: IN_MEMORY })), vault }, () => definitions);
}

/** The project as a start would find it. Renames and migrations happen to a copy in memory. */
export async function lookAtProject(library: object, location: Location): Promise<Project> {
  const definitions = await loadDefinitions(location.root, library);
  // Sealing in the copy needs some key, even where the real one is missing.
  const vault = createVault(() => [...secretsOf(location), "for a copy"]);
  const join = (database: OpenDatabase) => assemble({ ...database, vault }, () => definitions);
  const real = join(
    await ((await hasDatabase(location))
      ? openUntouched(addressOf(location))
      : openDatabase({ file: IN_MEMORY })),
  );
  // Noting a new definition changes no value, and is not worth a copy of everything.
  for await (const step of upkeepSteps(real))
    if (!step.isNote) return withUpkeep(join(await openCopyOf(real.db).finally(real.close)));
  return real;
}

export async function openStorage(location: Location): Promise<Storage & OpenDatabase> {
  const database = await openDatabaseAt(location);
  await ensureSecret(location, database.db);
  return { ...database, vault: createVault(() => secretsOf(location)) };
}

function assemble(storage: Storage & OpenDatabase, definitions: () => Definitions): Project {
  return { ...storage, definitions, write: createWriter(storage, storage.feed) };
}

async function withUpkeep(project: Project): Promise<Project> {
  const failures = await followDefinitions(project);
  for (const failure of failures.slice(0, MOST_WARNINGS))
    process.emitWarning(failure, "DialboardWarning");
  return project;
}
