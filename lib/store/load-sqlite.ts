import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import { fileOfModule, requireDependency, requireFrom } from "../catalog/loader/node-loader.ts";
import { IS_BUNDLED } from "../catalog/stack.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { stackOf } from "../shared/errors/thrown.ts";

const DRIVER = "better-sqlite3";

/** Bundlers see this import, so that those which leave native code outside deploy the package. */
const importDriver = async () => (await import("better-sqlite3")).default;

/** The driver on disk: the one that came with Dialboard, or else the application's own. */
function requireInstalled(): typeof Sqlite {
  const attempts = [
    () => requireDependency<typeof Sqlite>(DRIVER, process.cwd()),
    () => requireFrom(process.argv[1] ?? process.execPath)(DRIVER),
    () => requireFrom(join(process.cwd(), "package.json"))(DRIVER),
  ];
  let cause: unknown;
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      cause = error;
    }
  }
  throw storeError("sqlite_bundled", {}, { cause });
}

/**
 * Never uses a copy that a bundler has made of the driver. Its search for the native code would fail,
 * and leave `Error.prepareStackTrace` broken for the whole process.
 */
async function findDriver(): Promise<typeof Sqlite> {
  if (!IS_BUNDLED) return importDriver();
  const imported = await importDriver().catch(() => undefined);
  return imported && fileOfModule(imported) ? imported : requireInstalled();
}

/** The SQLite driver, with its native code loaded. */
export async function loadSqlite(): Promise<typeof Sqlite> {
  if (process.versions.bun) throw storeError("sqlite_needs_node");
  const Database = await findDriver();
  try {
    new Database(":memory:").close();
  } catch (cause) {
    throw storeError("sqlite_not_built", { isPnpm: stackOf(cause).includes(".pnpm") }, { cause });
  }
  return Database;
}
