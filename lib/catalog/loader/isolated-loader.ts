import { relative } from "node:path";
import type { ModuleLoader } from "../registry/catalog.ts";
import { onRollback } from "../registry/rollback.ts";
import { isLibraryFile } from "../stack.ts";
import { createModuleRunner, type RunnerOptions } from "./module-runner.ts";
import { createConfigCache } from "./project-config.ts";
import { isTypeScript } from "./resolve-import.ts";

const PACKAGE = /^(.*[\\/])?node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Loads a project's files, each one once, with a module cache of its own. */
export function createIsolatedLoader(
  root: string,
  modules: Pick<RunnerOptions, "provided" | "fallbacks">,
): ModuleLoader {
  const config = createConfigCache();
  const read = new Set<string>();
  const packageOf = (file: string) => PACKAGE.exec(relative(root, file))?.[0];
  // The project itself, which is in no package, and the packages that it has as apps.
  const ownPackages = new Set<string | undefined>([undefined]);

  /** Packages that declare something must run again for each discovery, as the project does. */
  function usesDialboard(file: string): boolean {
    const { dependencies, peerDependencies } = config.manifestOf(file);
    return "dialboard" in { ...dependencies, ...peerDependencies };
  }

  const run = createModuleRunner({
    root,
    config,
    ...modules,
    owns: (file) =>
      !isLibraryFile(file) &&
      (ownPackages.has(packageOf(file)) || isTypeScript(file) || usesDialboard(file)),
    onRun(file, forget) {
      read.add(file);
      // A failed file's imports lose their declarations too, so they must be able to run again.
      onRollback(forget);
    },
  });

  return {
    isolated: true,
    filesRead: () => [...read],
    load(file) {
      ownPackages.add(packageOf(file));
      return run(file);
    },
  };
}
