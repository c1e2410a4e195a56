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
export const retiredFileOf = (options: ProjectOptions) => `${fileOf(options)}.retired`;

/** One secret on each line, the current one first. It has a second only during a rotation. */
function readSecretFile(options: ProjectOptions): string[] {
  return !options.databaseUrl && existsSync(fileOf(options))
    ? (readFileSync(fileOf(options), "utf8").match(/\S+/g) ?? [])
    : [];
}

function writeSecretFile(options: ProjectOptions, secrets: string[]): void {
  const file = fileOf(options);
  inDataFolder(options.dataDir, () => {
    writeFileSync(`${file}.new`, `${secrets.join("\n")}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  });
}

/** The current secret, then those that stored values may still be encrypted with. */
export function secretsOf(options: ProjectOptions): string[] {
  return [options.secret ?? [], readSecretFile(options), options.oldSecret ?? []].flat();
}

/** Generates a secret if there is none. The database's lock makes two first starts agree on it. */
export async function ensureSecret(options: ProjectOptions, db: Database): Promise<void> {
  const isMissing = () => options.secret === undefined && readSecretFile(options).length === 0;
  if (isMissing())
    await inWriteLock(db, async () => isMissing() && writeSecretFile(options, [randomSecret()]));
}

/** Encrypts all secrets with a new key. Stopped at any point, it leaves every one readable. */
export async function rotateKey(options: ProjectOptions, storage: ValueStore): Promise<number> {
  const earlier = readSecretFile(options);
  if (options.secret !== undefined && options.oldSecret === undefined && earlier.length === 0) {
    throw setupError("rotation_needs_secrets");
  }
  if (options.secret !== undefined) return reseal(storage);

  // This proves that all can be read, before the file changes.
  await resealAll(storage);
  const fresh = randomSecret();
  await inWriteLock(storage.db, async () =>
    writeSecretFile(options, [fresh, ...readSecretFile(options)]),
  );
  const resealed = await reseal(storage);
  await inWriteLock(storage.db, async () => retireOlderThan(fresh, options));
  return resealed;
}

/** A rotation that runs beside this one may have put a newer key first, which must stay. */
function retireOlderThan(secret: string, options: ProjectOptions): void {
  const secrets = readSecretFile(options);
  if (!secrets.includes(secret)) return;
  const older = secrets.splice(secrets.indexOf(secret) + 1);
  inDataFolder(options.dataDir, () =>
    appendFileSync(retiredFileOf(options), older.map((each) => `${each}\n`).join(""), {
      mode: 0o600,
      flush: true,
    }),
  );
  writeSecretFile(options, secrets);
}

async function reseal(storage: ValueStore): Promise<number> {
  const resealed = await resealAll(storage);
  await wipeOldCopies(storage.db);
  return resealed;
}
