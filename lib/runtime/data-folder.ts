import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { randomSecret } from "../auth/secrets.ts";
import { DialboardError, messageOf, systemCodeOf } from "../model/error.ts";
import { own } from "../model/json.ts";
import { IN_MEMORY, openDatabase } from "../store/open.ts";
import type { Database } from "../store/tables.ts";
import { inWriteLock } from "../store/transaction.ts";

const DATABASE_FILE = "dialboard.db";

const REASONS = {
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  EEXIST: "it is a file",
  ENOTDIR: "a part of its path is a file",
  ENOENT: "it can't be created there",
  ENOSPC: "the disk is full",
};

function inDataFolder<T>(dataDir: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const reason = own(REASONS, systemCodeOf(cause)) ?? messageOf(cause);
    throw new DialboardError(
      "bad_configuration",
      `Can't write to the data folder ${dataDir}: ${reason}. Fix that, or set DIALBOARD_DATA_DIR.`,
      { cause },
    );
  }
}

/** Node's recursive mkdir never returns under /proc, so this one walks up by itself. */
function makeFolder(path: string): void {
  const parent = join(path, "..");
  if (!existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    if (!existsSync(`${path}/.`)) throw error;
  }
}

export function openDataFolder(dataDir: string): Promise<Database> {
  inDataFolder(dataDir, () => {
    makeFolder(dataDir);
    accessSync(dataDir, constants.W_OK);
  });
  return openDatabase(join(dataDir, DATABASE_FILE));
}

/** For commands that only look: where there is no database yet, they see an empty one. */
export function openDataFolderIfAny(dataDir: string): Promise<Database> {
  const file = join(dataDir, DATABASE_FILE);
  return openDatabase(existsSync(file) ? file : IN_MEMORY);
}

/** The secret kept in the data folder. The database's lock makes two first starts agree on it. */
export function storedSecret(dataDir: string, db: Database): Promise<string> {
  const file = join(dataDir, "secret");
  return inWriteLock(db, async () =>
    inDataFolder(dataDir, () => {
      if (!existsSync(file)) {
        writeFileSync(`${file}.new`, `${randomSecret()}\n`, { mode: 0o600, flush: true });
        renameSync(`${file}.new`, file);
      }
      const secret = readFileSync(file, "utf8").trim();
      if (!secret) throw new Error('its file "secret" is empty');
      return secret;
    }),
  );
}
