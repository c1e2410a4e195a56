import {
  appendFileSync,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { randomSecret } from "../../access/random-secret.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { resealAll, wipeOldCopies } from "../../store/encrypt-stored.ts";
import type { ValueStore } from "../../store/rows/value-rows.ts";
import type { Database } from "../../store/tables.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import { inDataFolder, lastKnownPathOf } from "./data-folder.ts";
import type { ProjectOptions } from "./project-options.ts";

const fileOf = ({ dataDir }: ProjectOptions) => join(dataDir, "secret");
/** Dialboard never reads this file. It holds old keys, for backups made before a rotation. */
export const retiredFileOf = (options: ProjectOptions) => `${fileOf(options)}.retired`;

/** One secret per line, the current secret first. There are several only during a rotation. */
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

/**
 * Generates a secret if there is none. The write lock prevents a race between two processes that
 * start for the first time.
 */
export async function ensureSecret(options: ProjectOptions, db: Database): Promise<void> {
  const isMissing = () => options.secret === undefined && readSecretFile(options).length === 0;
  if (isMissing())
    await inWriteLock(db, async () => isMissing() && writeSecretFile(options, [randomSecret()]));
}

/** Encrypts all secrets with a new key. If it is interrupted, every secret stays readable. */
export async function rotateKey(options: ProjectOptions, storage: ValueStore): Promise<number> {
  const earlier = readSecretFile(options);
  if (options.secret !== undefined && options.oldSecret === undefined && earlier.length === 0) {
    throw setupError("rotation_needs_secrets");
  }
  if (options.secret !== undefined) return reseal(storage);

  // Check that every secret can be decrypted before the key file changes.
  await resealAll(storage);
  const newSecret = randomSecret();
  await inWriteLock(storage.db, async () =>
    writeSecretFile(options, [newSecret, ...readSecretFile(options)]),
  );
  // It is signed with the key that is about to be retired. A running process writes a new one.
  rmSync(lastKnownPathOf(options), { force: true });
  const resealed = await reseal(storage);
  await inWriteLock(storage.db, async () => retireOlderThan(newSecret, options));
  return resealed;
}

/** A concurrent rotation may have added a newer key at the top of the file. That key must stay. */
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
