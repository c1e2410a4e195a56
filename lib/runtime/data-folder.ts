import { accessSync, constants, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { DialboardError, messageOf, systemCodeOf } from "../model/error.ts";
import { own } from "../model/json.ts";
import { openDatabase } from "../store/open.ts";
import type { Database } from "../store/tables.ts";

export const databaseFile = (dataDir: string) => join(dataDir, "dialboard.db");
export const hasDatabase = (dataDir: string) => existsSync(databaseFile(dataDir));

const REASONS = {
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  EEXIST: "it is a file",
  ENOTDIR: "a part of its path is a file",
  ENOENT: "it can't be created there",
  ENOSPC: "the disk is full",
};

export function inDataFolder<T>(dataDir: string, work: () => T): T {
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
  return openDatabase(databaseFile(dataDir));
}
