import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { hasProperties } from "../../shared/json/property.ts";
import { COMPILED, setSourceMap } from "../stack.ts";
import type { CompiledModule } from "./compile-module.ts";
import type { StaticImport } from "./function-body.ts";

/** A module that has started to run, or one that Node has loaded. */
export interface RunModule {
  exports: unknown;
  isEsModule?: boolean;
}

/** How a module gets other modules. */
export interface ModuleContext {
  file: string;
  /** Whether a default import of CommonJS follows Node, and not bundlers. */
  isStrict: boolean;
  require: (specifier: string) => unknown;
  resolve(specifier: string): string | undefined;
  load(specifier: string): Promise<RunModule>;
  /** Set if the module itself was required, and so can't await. */
  loadSync?: ((specifier: string) => RunModule) | undefined;
}

function defineGetter(target: unknown, name: string, get: () => unknown): void {
  Object.defineProperty(target, name, { get, enumerable: true });
}

/** CommonJS may export any value, such as a number. */
const asObject = (exports: unknown) => (hasProperties(exports) ? exports : {});

function exportOf({ exports, isEsModule }: RunModule, name: string, isStrict: boolean): unknown {
  const source = asObject(exports);
  const hasDefault = isEsModule || (!isStrict && source.__esModule && "default" in source);
  return name === "default" && !hasDefault ? exports : source[name];
}

/** What `import * as` gives. */
export function namespaceOf(module: RunModule, isStrict: boolean): object {
  const source = asObject(module.exports);
  if (module.isEsModule) return source;
  const namespace = Object.create(source);
  for (const name of new Set([...Object.keys(source), "default"]))
    defineGetter(namespace, name, () => exportOf(module, name, isStrict));
  return namespace;
}

/** The text of a function that takes the scope and the named values, and returns the module's function. */
function wrappedCode(
  compiled: CompiledModule,
  names: string[],
  url: string,
  isSync: boolean,
): string {
  const getters = compiled.exports.map(([local]) => `() => ${local}`);
  const start = `"use strict"; ${isSync ? "" : "await "}__start([${getters}]);`;
  return (
    `(__scope, ${names}) => { with (__scope) return ${isSync ? "" : "async "}function () {` +
    `${compiled.isEsModule ? start : ""}${compiled.body}\n} }\n//# sourceURL=${url}${COMPILED}`
  );
}

/** Runs a compiled module. It returns a promise, unless the context has `loadSync`. */
export function evaluateModule(
  module: RunModule,
  compiled: CompiledModule,
  context: ModuleContext,
) {
  const { file, isStrict, loadSync } = context;
  const url = pathToFileURL(file).href;
  // The module's code finds these names by `with`. Imports are getters, and so stay live.
  const scope = Object.create(null);

  function link({ bindings }: StaticImport, other: RunModule): void {
    for (const [local, name] of bindings ?? []) {
      const namespace = name === "*" ? namespaceOf(other, isStrict) : undefined;
      defineGetter(scope, local, () => namespace ?? exportOf(other, name, isStrict));
    }
    if (bindings) return;
    // Without bindings, it is `export * from`.
    for (const name of Object.keys(asObject(other.exports))) {
      if (name !== "default" && !Object.hasOwn(asObject(module.exports), name))
        defineGetter(module.exports, name, () => exportOf(other, name, isStrict));
    }
  }
  async function linkImports() {
    for (const each of compiled.imports) link(each, await context.load(each.specifier));
  }
  /** Exports are defined before any import runs, so that a cycle finds them. */
  function __start(getters: (() => unknown)[]) {
    Object.defineProperty(module.exports, "__esModule", { value: true });
    for (const [index, [, name]] of compiled.exports.entries())
      defineGetter(module.exports, name, () => getters[index]?.());
    if (!loadSync) return linkImports();
    for (const each of compiled.imports) link(each, loadSync(each.specifier));
  }

  const names = {
    module,
    exports: module.exports,
    require: context.require,
    __start,
    __filename: file,
    __dirname: dirname(file),
    __dynamic: async (specifier: unknown) =>
      namespaceOf(await context.load(String(specifier)), isStrict),
    __meta: {
      url,
      filename: file,
      dirname: dirname(file),
      env: process.env,
      resolve: (specifier: string) => pathToFileURL(context.resolve(specifier) ?? specifier).href,
    },
  };
  const code = wrappedCode(compiled, Object.keys(names), url, loadSync !== undefined);
  module.isEsModule = compiled.isEsModule;
  setSourceMap(file, compiled.map);
  // node:vm would run the file outside of a test runner's context, with other built-in classes.
  // biome-ignore lint/security/noGlobalEval: running the project's own code is this file's job.
  return globalThis
    .eval(code)(scope, ...Object.values(names))
    .call(module.exports);
}
