import Sqlite from "better-sqlite3";
import { requireDependency } from "../catalog/loader/node-loader.ts";
import { IS_BUNDLED } from "../catalog/stack.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { stackOf } from "../shared/errors/thrown.ts";

/** Why the driver can't load its native code, if it can't. */
function loadErrorOf(Database: typeof Sqlite): unknown {
  try {
    new Database(":memory:").close();
  } catch (error) {
    return error;
  }
}

function notBuilt(cause: unknown) {
  const isPnpm = stackOf(cause).includes(".pnpm");
  return storeError("sqlite_not_built", { isPnpm }, { cause });
}

/** The SQLite driver, with its native code loaded. */
export function loadSqlite(): typeof Sqlite {
  const cause = loadErrorOf(Sqlite);
  if (!cause) return Sqlite;
  const ranFromDisk = /node_modules[\\/]better-sqlite3[\\/]lib/.test(stackOf(cause));
  if (!IS_BUNDLED || (ranFromDisk && !/webpack-internal:.*better-sqlite3/.test(stackOf(cause))))
    throw notBuilt(cause);

  // Under pnpm, webpack bundles the driver without its native code. The installed one has it.
  let installed: typeof Sqlite;
  try {
    installed = requireDependency("better-sqlite3", process.cwd());
  } catch {
    throw storeError("sqlite_bundled", {}, { cause });
  }
  const failure = loadErrorOf(installed);
  if (failure) throw notBuilt(failure);
  return installed;
}
