import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createJiti, type ModuleCache } from "jiti";
import type { ModuleLoader } from "../catalog.ts";
import { onRollback } from "../rollback.ts";
import { transpileOptions } from "./transpile.ts";

const PACKAGE = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
const PROJECT_JSON = /^(?!.*[\\/](node_modules|\.next)[\\/]).*\.json$/;
const ESM_SYNTAX = /^\s*(import|export)\b/m;

/**
 * Loads a project's TypeScript and JavaScript, each file once, with a module cache of its own.
 * `provided` maps import names to this process's modules, so the project needs no node_modules.
 */
export function createIsolatedLoader(
  root: string,
  provided: Record<string, unknown>,
): ModuleLoader {
  const jiti = createJiti(join(root, "package.json"), {
    moduleCache: false,
    ...transpileOptions(root),
    virtualModules: provided,
  });
  const modules: ModuleCache = {};
  const read = new Set<string>();
  // Packages whose files this loader evaluates: the apps, and `undefined` for the project itself.
  const ownPackages = new Set<string | undefined>([undefined]);
  // jiti loads JSON through Node's `require`, whose cache would outlive this loader.
  const { cache: nodeCache } = createRequire(import.meta.url);
  const jsonFiles = () =>
    Object.keys(nodeCache).filter((file) => file.startsWith(root) && PROJECT_JSON.test(file));
  for (const file of jsonFiles()) delete nodeCache[file];

  const evaluate = async (filename: string) =>
    jiti.evalModule(readFileSync(filename, "utf8"), {
      filename,
      cache,
      async: true,
      forceTranspile: true,
    });

  const cache = new Proxy(modules, {
    set(_, file: string, module) {
      // If a file fails, evict the modules that it imported, so that they can run again.
      onRollback(() => delete modules[file]);
      read.add(file);
      return Reflect.set(modules, file, module);
    },
    get(_, file: string) {
      if (modules[file] || !/\.m?js$/.test(file) || !ownPackages.has(PACKAGE.exec(file)?.[0]))
        return modules[file];
      if (!ESM_SYNTAX.test(readFileSync(file, "utf8"))) return undefined;
      // jiti would pass an imported ES module to Node, bypassing `provided` and this cache.
      const then: Promise<unknown>["then"] = (done, failed) => evaluate(file).then(done, failed);
      return { exports: { then } };
    },
  });

  return {
    isolated: true,
    filesRead: () => [...read, ...jsonFiles()],
    async load(file) {
      ownPackages.add(PACKAGE.exec(file)?.[0]);
      return modules[file]?.exports ?? evaluate(file);
    },
  };
}
