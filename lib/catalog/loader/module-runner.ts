// Loads a project's source files. Node's own hooks, and so tsx, would apply to the whole process, could
// not forget a failed file, and can't be used under Jest.
import { readFileSync } from "node:fs";
import nodeModule from "node:module";

import { pathToFileURL } from "node:url";
import { TemporaryContext } from "../../shared/async/temporary-context.ts";
import { own } from "../../shared/json/json.ts";
import { toFilePath } from "../stack.ts";
import { type CompiledModule, compileModule, compileModuleSync } from "./compile-module.ts";
import { evaluateModule, namespaceOf, type RunModule } from "./evaluate-module.ts";
import { importWithNode, requireFrom } from "./node-loader.ts";
import type { ConfigCache } from "./project-config.ts";
import { createResolver, isTypeScript } from "./resolve-import.ts";
import { assetExports, needsCompiling, standInFor } from "./stand-ins.ts";

export interface RunnerOptions {
  root: string;
  config: ConfigCache;
  /** Exports by import name, in place of whatever is installed. */
  provided: Record<string, unknown>;
  /** The same, for imports that are not installed. */
  fallbacks: Record<string, unknown>;
  /** Whether to run the file here. Any other goes to Node, and is run here only if Node can't. */
  owns(file: string): boolean;
  /** Called before a file runs. `forget` makes its next import run it again. */
  onRun?(file: string, forget: () => void): void;
}

type StartedModule = RunModule & { finished?: Promise<unknown> };

/** An import's exports, or the file to load them from. */
type ImportTarget = { file: string } | RunModule;

export function createModuleRunner(options: RunnerOptions) {
  const { root, config, provided, fallbacks, owns, onRun } = options;
  const modules = new Map<string, StartedModule>();
  const resolve = createResolver(root, config);
  /** The files that are waiting for the import that is being loaded. */
  const importers = new TemporaryContext<string[]>();

  function locate(specifier: string, importer: string): ImportTarget {
    const given = own(provided, specifier) ?? standInFor(specifier);
    if (given) return { exports: given };
    if (/^(node:)?module$/.test(specifier))
      return { exports: Object.create(nodeModule, { createRequire: { value: requireFor } }) };
    if (nodeModule.isBuiltin(specifier)) return { exports: requireFrom(importer)(specifier) };
    const file = resolve(specifier, importer, owns(importer) && isTypeScript(importer));
    const exports = file ? assetExports(file) : own(fallbacks, specifier);
    if (exports) return { exports };
    if (file) return { file };
    throw Object.assign(new Error(`Cannot find module '${specifier}'`), {
      code: "MODULE_NOT_FOUND",
    });
  }

  function requireFor(from: string | URL) {
    const importer = toFilePath(String(from));
    const require = (specifier: string) => loadSync(locate(specifier, importer)).exports;
    return Object.assign(require, requireFrom(importer));
  }

  const sourceOf = (file: string) => {
    const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
    return { root, file, text, options: config.optionsOf(file) };
  };

  function start(file: string): StartedModule {
    const module = { exports: {}, id: file, filename: file };
    modules.set(file, module);
    onRun?.(file, () => modules.delete(file));
    return module;
  }

  function evaluate(file: string, module: RunModule, compiled: CompiledModule, sync: boolean) {
    return evaluateModule(module, compiled, {
      file,
      isStrict: config.isEsModule(file) && !isTypeScript(file),
      require: requireFor(file),
      resolve: (specifier) => resolve(specifier, file),
      load: async (specifier) => load(locate(specifier, file)),
      loadSync: sync ? (specifier) => loadSync(locate(specifier, file)) : undefined,
    });
  }

  function runSync(file: string): RunModule {
    const module = start(file);
    try {
      if (file.endsWith(".json")) module.exports = JSON.parse(sourceOf(file).text);
      else evaluate(file, module, compileModuleSync(sourceOf(file)), true);
      return module;
    } catch (error) {
      modules.delete(file);
      throw error;
    }
  }

  async function run(file: string): Promise<RunModule> {
    const known = modules.get(file);
    const chain = importers.getStore() ?? [];
    // In a cycle of imports, a module gets what the other has exported so far.
    if (known && !chain.includes(file)) await known.finished;
    if (known || file.endsWith(".json")) return known ?? runSync(file);
    const module = start(file);
    module.finished = importers.run([...chain, file], async () =>
      evaluate(file, module, await compileModule(sourceOf(file)), false),
    );
    await module.finished.catch((error) => {
      modules.delete(file);
      throw error;
    });
    return module;
  }

  const goesToNode = (file: string) =>
    !modules.has(file) && (file.endsWith(".node") || !owns(file));

  function loadSync(target: ImportTarget): RunModule {
    if (!("file" in target)) return target;
    const { file } = target;
    try {
      if (goesToNode(file))
        return { exports: requireFrom(file)(file), isEsModule: config.isEsModule(file) };
    } catch (error) {
      if (!needsCompiling(error)) throw error;
    }
    return modules.get(file) ?? runSync(file);
  }

  async function load(target: ImportTarget): Promise<RunModule> {
    if (!("file" in target)) return target;
    const { file } = target;
    try {
      if (!goesToNode(file)) return run(file);
      // An application that compiles its TypeScript with a require hook has its copy in this cache.
      const isRequired = !config.isEsModule(file) || file in requireFrom(file).cache;
      const exports = isRequired
        ? requireFrom(file)(file)
        : await importWithNode(pathToFileURL(file).href);
      return { exports, isEsModule: config.isEsModule(file) };
    } catch (error) {
      if (!needsCompiling(error)) throw error;
      return run(file);
    }
  }

  /** Runs a file, unless it has run already, and returns its exports. */
  return async (file: string) => namespaceOf(await run(file), false);
}
