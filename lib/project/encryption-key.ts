import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomSecret } from "../auth/random-secret.ts";
import { setupError } from "../errors/setup-errors.ts";
import { resealAll, wipeOldCopies } from "../store/encrypt-stored.ts";
import type { ValueStore } from "../store/rows/value-rows.ts";
import type { Database } from "../store/tables.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { inDataFolder } from "./data-folder.ts";
import type { ProjectOptions } from "./project-options.ts";

const fileOf = ({ dataDir }: ProjectOptions) => join(dataDir, "secret");
/** Nothing reads this file. It is kept for the backups from before a rotation. */
export const retiredFileOf = (location: ProjectOptions) => `${fileOf(location)}.retired`;

/** One secret on each line, the current one first. It has a second only during a rotation. */
function readSecretFile(location: ProjectOptions): string[] {
  return !location.databaseUrl && existsSync(fileOf(location))
    ? (readFileSync(fileOf(location), "utf8").match(/\S+/g) ?? [])
    : [];
}

function writeSecretFile(location: ProjectOptions, secrets: string[]): void {
  const file = fileOf(location);
  inDataFolder(location.dataDir, () => {
    writeFileSync(`${file}.new`, `${secrets.join("\n")}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  });
}

/** The current secret, then those that stored values may still be encrypted with. */
export function secretsOf(location: ProjectOptions): string[] {
  return [location.secret ?? [], readSecretFile(location), location.oldSecret ?? []].flat();
}

/** Generates a secret if there is none. The database's lock makes two first starts agree on it. */
export async function ensureSecret(location: ProjectOptions, db: Database): Promise<void> {
  const isMissing = () => location.secret === undefined && readSecretFile(location).length === 0;
  if (isMissing())
    await inWriteLock(db, async () => isMissing() && writeSecretFile(location, [randomSecret()]));
}

/** Encrypts all secrets with a new key. Stopped at any point, it leaves every one readable. */
export async function rotateKey(location: ProjectOptions, storage: ValueStore): Promise<number> {
  const earlier = readSecretFile(location);
  if (location.secret !== undefined && location.oldSecret === undefined && earlier.length === 0) {
    throw setupError("rotation_needs_secrets");
  }
  if (location.secret !== undefined) return reseal(storage);

  // This proves that all can be read, before the file changes.
  await resealAll(storage);
  const fresh = randomSecret();
  await inWriteLock(storage.db, async () =>
    writeSecretFile(location, [fresh, ...readSecretFile(location)]),
  );
  const resealed = await reseal(storage);
  await inWriteLock(storage.db, async () => retireOlderThan(fresh, location));
  return resealed;
}

/** A rotation that runs beside this one may have put a newer key first, which must stay. */
function retireOlderThan(secret: string, location: ProjectOptions): void {
  const secrets = readSecretFile(location);
  if (!secrets.includes(secret)) return;
  const older = secrets.splice(secrets.indexOf(secret) + 1);
  inDataFolder(location.dataDir, () =>
    appendFileSync(retiredFileOf(location), older.map((each) => `${each}\n`).join(""), {
      mode: 0o600,
      flush: true,
    }),
  );
  writeSecretFile(location, secrets);
}

async function reseal(storage: ValueStore): Promise<number> {
  const resealed = await resealAll(storage);
  await wipeOldCopies(storage.db);
  return resealed;
}
