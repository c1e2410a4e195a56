// Runs a project's source files. Node's own hooks, and so tsx, would apply to the whole process, could
// not forget a failed file, and can't be used under Jest.
import { readFileSync } from "node:fs";
import nodeModule from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { TemporaryContext } from "../../async/temporary-context.ts";
import { own } from "../../json/json.ts";
import { COMPILED, setSourceMap, toPath } from "../stack.ts";
import { type CompiledModule, compileModule, compileModuleSync } from "./compile-module.ts";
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

interface RunModule {
  exports: unknown;
  isEsModule?: boolean;
  finished?: Promise<unknown>;
}

/** An import's exports, or the file to load them from. */
type ImportTarget = { file: string } | RunModule;

/** Makes any module look like a compiled ES module. `isStrict` follows Node, not bundlers. */
function namespaceOf({ exports, isEsModule }: RunModule, isStrict: boolean): unknown {
  const source = Object(exports);
  if (source.__esModule && (isEsModule || (!isStrict && "default" in source))) return source;
  const namespace = Object.defineProperty({}, "__esModule", { value: true });
  const names = new Set([...Object.keys(source), ...Object.getOwnPropertyNames(source), "default"]);
  names.delete("__esModule");
  for (const name of names) {
    const get = () => (name === "default" && !isEsModule ? exports : source[name]);
    const enumerable = Object.prototype.propertyIsEnumerable.call(source, name);
    Object.defineProperty(namespace, name, { get, enumerable });
  }
  return Object.setPrototypeOf(namespace, isEsModule ? null : source);
}

export function createModuleRunner(options: RunnerOptions) {
  const { root, config, provided, fallbacks, owns, onRun } = options;
  const modules = new Map<string, RunModule>();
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
    const importer = toPath(String(from));
    const require = (specifier: string) => loadSync(locate(specifier, importer)).exports;
    return Object.assign(require, requireFrom(importer));
  }

  const sourceOf = (file: string) => {
    const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
    return { root, file, text, options: config.optionsOf(file) };
  };

  function start(file: string): RunModule {
    const module = { exports: {}, id: file, filename: file };
    modules.set(file, module);
    onRun?.(file, () => modules.delete(file));
    return module;
  }

  function evaluate(file: string, module: RunModule, compiled: CompiledModule, sync: boolean) {
    const url = pathToFileURL(file).href;
    const isStrict = config.isEsModule(file) && !isTypeScript(file);
    const importAsync = async (specifier: string) => [
      namespaceOf(await load(locate(specifier, file)), isStrict),
    ];
    const scope = {
      ...{ module, exports: module.exports, require: requireFor(file) },
      ...{ __filename: file, __dirname: dirname(file) },
      __import: sync
        ? (specifier: string) => [namespaceOf(loadSync(locate(specifier, file)), isStrict)]
        : importAsync,
      __dynamic: async (specifier: unknown) => (await importAsync(String(specifier)))[0],
      __defineExports(getters: Record<string, () => unknown>) {
        Object.defineProperty(module.exports, "__esModule", { value: true });
        for (const [name, get] of Object.entries(getters))
          Object.defineProperty(module.exports, name, { get, enumerable: true });
      },
      __meta: {
        ...{ url, filename: file, dirname: dirname(file), env: process.env },
        resolve: (specifier: string) => pathToFileURL(resolve(specifier, file) ?? specifier).href,
      },
    };
    module.isEsModule = compiled.isEsModule;
    setSourceMap(file, compiled.map);
    // The inner function lets the file declare a `require` or `__dirname` of its own.
    const code =
      `(${Object.keys(scope)}) => ${sync ? "" : "async "}function () {${compiled.body}\n}\n` +
      `//# sourceURL=${url}${COMPILED}`;
    // node:vm would run the file outside of a test runner's context, with other built-in classes.
    // biome-ignore lint/security/noGlobalEval: running the project's own code is this file's job.
    return globalThis
      .eval(code)(...Object.values(scope))
      .call(module.exports);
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
