import { pathToFileURL } from "node:url";
import { systemCodeOf } from "../../shared/errors/thrown.ts";
import type { ModuleLoader } from "../registry/catalog.ts";
import { inModuleCopy } from "../registry/module-copies.ts";
import { createModuleRunner } from "./module-runner.ts";
import { importWithNode, requireFrom } from "./node-loader.ts";
import { createConfigCache } from "./project-config.ts";
import { needsCompiling } from "./stand-ins.ts";

/**
 * Loads files for an application. Node gets each file and each of its imports first, so that they share
 * the application's modules, such as its base classes. Only what Node can't read is compiled.
 */
export function createSharedLoader(root: string): ModuleLoader {
  const config = createConfigCache();
  const failures = new Map<string, number>();
  let compileAndRun: ReturnType<typeof createModuleRunner> | undefined;

  async function loadWithNode(file: string): Promise<unknown> {
    const require = requireFrom(file);
    if (file in require.cache) return require(file);
    // Node caches a failed import by its URL, so a retry needs another URL.
    const again = failures.has(file) ? `?try=${failures.get(file)}` : "";
    try {
      return await importWithNode(pathToFileURL(file).href + again);
    } catch (error) {
      // Jest has no `import()` unless it is asked for.
      if (systemCodeOf(error).startsWith("ERR_VM_DYNAMIC_IMPORT")) return require(file);
      throw error;
    }
  }

  return {
    isolated: false,
    async load(file) {
      try {
        return await inModuleCopy("node", () => loadWithNode(file));
      } catch (error) {
        failures.set(file, (failures.get(file) ?? 0) + 1);
        if (!needsCompiling(error)) throw error;
        const options = { root, config, provided: {}, fallbacks: {}, owns: () => false };
        const run = compileAndRun ?? createModuleRunner(options);
        compileAndRun = run;
        return inModuleCopy("compiled", () => run(file));
      }
    },
  };
}
