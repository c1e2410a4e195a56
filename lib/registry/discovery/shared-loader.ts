import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { systemCodeOf } from "../../errors/thrown.ts";
import type { ModuleLoader } from "../catalog.ts";
import { inCopy } from "../module-copies.ts";

const NEEDS_COMPILING =
  /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_\w*(TYPESCRIPT|TYPE_STRIPPING)\w*|MODULE_NOT_FOUND)$/;

/**
 * Loads files for an application. Node's own import comes first, so that they share its modules:
 * its database pool, its base classes. jiti takes the files that Node can't read.
 */
export function createSharedLoader(root: string): ModuleLoader {
  const failures = new Map<string, number>();
  let jiti: Promise<import("jiti").Jiti> | undefined;
  async function createFallback() {
    const [{ createJiti }, { transpileOptions }] = await Promise.all([
      import("jiti"),
      import("./transpile.ts"),
    ]);
    return createJiti(join(root, "package.json"), transpileOptions(root));
  }

  return {
    isolated: false,
    async load(file) {
      try {
        // Node remembers a failure by its address, so another try needs another one.
        const again = failures.has(file) ? `?try=${failures.get(file)}` : "";
        return await inCopy("node", () => import(pathToFileURL(file).href + again));
      } catch (error) {
        failures.set(file, (failures.get(file) ?? 0) + 1);
        // These nearly always come before any of the file has run. A SyntaxError from running it has its frame.
        const isUnparsed =
          error instanceof SyntaxError && !/^\s+at .*file:/m.test(error.stack ?? "");
        if (!isUnparsed && !NEEDS_COMPILING.test(systemCodeOf(error))) throw error;
        jiti ??= createFallback();
        const fallback = await jiti;
        return inCopy("jiti", () => fallback.import(file));
      }
    },
  };
}
