import { dirname, join } from "node:path";
import { compilerOptionsFor, isFile, manifestFor } from "../../catalog/loader/project-config.ts";
import { relativeTo } from "../../catalog/registry/origin.ts";

/** How a project's files import each other, so that the files written for it do the same. */
export interface ImportStyle {
  hasTsconfig: boolean;
  /** Whether a JavaScript file must use `require`. */
  needsRequire: boolean;
  /** Both paths are relative to the root. */
  specifier(from: string, to: string): string;
}

/** Frameworks that bundle the server's code too. */
const BUNDLING = ["next", "nuxt", "@sveltejs/kit", "@react-router/dev"];

export function dependsOn(folder: string, name: string): boolean {
  const { dependencies, devDependencies } = manifestFor(folder);
  return name in { ...dependencies, ...devDependencies };
}

/** `folder` is where the importing files are. In a workspace, it may be in a package of its own. */
export function importStyleFor(root: string, folder: string): ImportStyle {
  const path = join(root, folder);
  const options = compilerOptionsFor(path);
  const isEsm = manifestFor(path).type === "module";
  const isBundled =
    BUNDLING.some((name) => dependsOn(path, name)) ||
    /^bundler$/i.test(options.moduleResolution ?? "");
  const hasTsconfig = isFile(join(root, "tsconfig.json")) || options.module !== undefined;
  const keepsTsExtension =
    !hasTsconfig || options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions;

  function withExtension(file: string): string {
    if (isBundled || (hasTsconfig && !isEsm && /\.tsx?$/.test(file)))
      return file.replace(/\.tsx?$/, "");
    return keepsTsExtension ? file : file.replace(/\.([cm]?)tsx?$/, ".$1js");
  }
  return {
    hasTsconfig,
    needsRequire: !isEsm && !isBundled,
    specifier(from, to) {
      const relative = withExtension(relativeTo(join(root, dirname(from)), join(root, to)));
      return relative.startsWith("../") ? relative : `./${relative}`;
    },
  };
}
