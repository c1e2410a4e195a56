// Node's own `require` and `import`, written so that a host's bundler leaves them alone.
import nodeModule from "node:module";
import { join } from "node:path";
import { IS_BUNDLED, OWN_FILE } from "../stack.ts";

// A bundler follows every call of `createRequire` that it can see.
const createRequire: typeof nodeModule.createRequire = Reflect.get(nodeModule, "createRequire");

/** `require`, as the module at this path would have it. */
export const requireFrom = (file: string) => createRequire(file);

export function importWithNode(url: string): Promise<object> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}

/** The file from which Node has loaded these exports. There is none if a bundler has copied them. */
export function fileOfModule(exports: unknown): string | undefined {
  const loaded = Object.values(requireFrom(process.execPath).cache);
  return loaded.find((each) => each?.exports === exports)?.filename;
}

/** Loads one of Dialboard's dependencies from disk. Compilers can't be bundled. */
export function requireDependency<Exports>(name: string, root: string): Exports {
  const installed = () => requireFrom(join(root, "package.json")).resolve("dialboard/package.json");
  return requireFrom(IS_BUNDLED ? installed() : OWN_FILE)(name);
}
