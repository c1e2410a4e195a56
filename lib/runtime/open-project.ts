import { randomSecret } from "../auth/secrets.ts";
import { followDefinitions, upkeepSteps } from "../operations/upkeep.ts";
import type { Definitions } from "../settings/definitions.ts";
import type { Project } from "../settings/project.ts";
import { createWriter } from "../settings/write.ts";
import { createFeed } from "../store/feed.ts";
import { IN_MEMORY, openDatabase } from "../store/open.ts";
import type { Storage } from "../store/values.ts";
import { createVault } from "../store/vault.ts";
import { databaseFile, hasDatabase, openDataFolder } from "./data-folder.ts";
import type { Location } from "./environment.ts";
import { loadDefinitions } from "./load-definitions.ts";
import { ensureSecret, secretsOf } from "./secret.ts";

export interface OpenProject extends Project {
  /** Loads the definition files again. Requests under way finish with the old ones. */
  reload(): Promise<void>;
  close(): Promise<void>;
}

const MOST_WARNINGS = 10;

export async function openProject(library: object, location: Location): Promise<OpenProject> {
  let current = await loadDefinitions(location.root, library);
  const project = await withUpkeep(assemble(await openStorage(location), () => current));
  return {
    ...project,
    async reload() {
      current = await loadDefinitions(location.root, library);
      await withUpkeep(project);
    },
    close: () => close(project),
  };
}

/** The project's definitions, with nothing stored and no data folder. */
export async function openInMemory(library: object, root: string) {
  const definitions = await loadDefinitions(root, library);
  const secret = randomSecret();
  const storage = { db: await openDatabase(IN_MEMORY), vault: createVault(() => [secret]) };
  const project = assemble(storage, () => definitions);
  return { ...project, close: () => close(project) };
}

async function close({ feed, db }: Project): Promise<void> {
  feed.close();
  await db.destroy();
}

/** The project as a start would find it. Renames and migrations happen to a copy in memory. */
export async function lookAtProject(library: object, location: Location): Promise<Project> {
  const definitions = await loadDefinitions(location.root, library);
  const file = hasDatabase(location.dataDir) ? databaseFile(location.dataDir) : IN_MEMORY;
  // Sealing in the copy needs some key, even where the real one is missing.
  const vault = createVault(() => [...secretsOf(location), "for a copy"]);
  const real = assemble({ db: await openDatabase(file), vault }, () => definitions);
  if ((await upkeepSteps(real).next()).done) return real;
  await real.db.destroy();
  return withUpkeep(
    assemble({ db: await openDatabase(IN_MEMORY, file), vault }, () => definitions),
  );
}

export async function openStorage(location: Location): Promise<Storage> {
  const db = await openDataFolder(location.dataDir);
  await ensureSecret(location, db);
  return { db, vault: createVault(() => secretsOf(location)) };
}

function assemble(storage: Storage, definitions: () => Definitions): Project {
  return { ...storage, definitions, feed: createFeed(storage.db), write: createWriter(storage) };
}

async function withUpkeep(project: Project): Promise<Project> {
  const failures = await followDefinitions(project);
  for (const failure of failures.slice(0, MOST_WARNINGS))
    process.emitWarning(failure, "DialboardWarning");
  return project;
}
