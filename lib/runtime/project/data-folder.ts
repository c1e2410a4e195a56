import { accessSync, constants, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";
import { own } from "../../shared/json/json.ts";
import { formatOf } from "../../store/migrate.ts";
import {
  type DatabaseAddress,
  type OpenDatabase,
  openDatabase,
  withDatabase,
} from "../../store/open-database.ts";
import type { ProjectOptions } from "./project-options.ts";

export function databaseAddressOf({ databaseUrl, dataDir }: ProjectOptions): DatabaseAddress {
  return databaseUrl ? { url: databaseUrl } : { file: join(dataDir, "dialboard.db") };
}

export const lastKnownPathOf = ({ dataDir }: ProjectOptions) => join(dataDir, "last-known");

export async function hasDatabase(options: ProjectOptions): Promise<boolean> {
  const address = databaseAddressOf(options);
  return "url" in address ? (await withDatabase(address, formatOf)) > 0 : existsSync(address.file);
}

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
    throw setupError("data_folder_not_writable", { path: dataDir, reason }, { cause });
  }
}

/** Creates the parent folders itself, because Node's recursive mkdir hangs under /proc. */
export function makeFolder(path: string): void {
  const parent = join(path, "..");
  if (!existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    if (!existsSync(`${path}/.`)) throw error;
  }
}

/** PostgreSQL needs no data folder, so none is made for it. */
export function openDatabaseAt(options: ProjectOptions): Promise<OpenDatabase> {
  const { dataDir, databaseUrl } = options;
  if (!databaseUrl) {
    inDataFolder(dataDir, () => {
      makeFolder(dataDir);
      accessSync(dataDir, constants.W_OK);
    });
  }
  return openDatabase(databaseAddressOf(options));
}
