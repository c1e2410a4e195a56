import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { systemCodeOf } from "../../errors/thrown.ts";
import type { ModuleLoader } from "../catalog.ts";
import { inModuleCopy } from "../module-copies.ts";

const NEEDS_COMPILING =
  /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_\w*(TYPESCRIPT|TYPE_STRIPPING)\w*|MODULE_NOT_FOUND)$/;

/**
 * Loads files inside an application. It tries Node's own `import` first, so that the files share
 * the application's modules, such as its database pool and base classes. It falls back to jiti for
 * files that Node can't load.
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
        // Node caches a failed import by URL, so a retry needs a different URL.
        const again = failures.has(file) ? `?try=${failures.get(file)}` : "";
        return await inModuleCopy("node", () => import(pathToFileURL(file).href + again));
      } catch (error) {
        failures.set(file, (failures.get(file) ?? 0) + 1);
        // Fall back only on errors that nearly always occur before the file runs. A SyntaxError
        // thrown at run time has a `file:` stack frame, and a parse error has none.
        const isUnparsed =
          error instanceof SyntaxError && !/^\s+at .*file:/m.test(error.stack ?? "");
        if (!isUnparsed && !NEEDS_COMPILING.test(systemCodeOf(error))) throw error;
        jiti ??= createFallback();
        const fallback = await jiti;
        return inModuleCopy("jiti", () => fallback.import(file));
      }
    },
  };
}
