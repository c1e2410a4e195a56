import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { requireDependency, requireFrom } from "../loader/node-loader.ts";
import { manifestFor } from "../loader/project-config.ts";
import { createResolver } from "../loader/resolve-import.ts";
import { relativeTo } from "../registry/origin.ts";

const IGNORED = [
  "**/*.{test,spec,test-d,d}.*",
  "**/__tests__/**",
  "**/node_modules/**",
  "**/dialboard.generated.*",
];
const EXTENSIONS = ["ts", "mts", "js", "mjs"];

/** It calls `createRequire(import.meta.url)`, which would throw in a bundle of CommonJS. */
const globberFor = (root: string) =>
  requireDependency<typeof import("tinyglobby")>("tinyglobby", root);

/** The files that match, relative to the root, in an order that is the same on every machine. */
export async function findFiles(root: string, patterns: readonly string[]): Promise<string[]> {
  const { glob } = globberFor(root);
  return (await glob(patterns, { cwd: root, ignore: IGNORED, expandDirectories: false })).sort();
}

/** The folder of an app, which is a folder under the root, or else an installed package. */
export function findApp(root: string, app: string): string | undefined {
  const installed = requireFrom(join(root, "package.json")).resolve.paths(app) ?? [];
  return [resolve(root, app), ...installed.map((folder) => join(folder, app))].find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isDirectory(),
  );
}

/** An app's module of this name, relative to the root, if it has one. */
export function findModule(root: string, app: string, folder: string, name: string) {
  const isPackage = folder !== resolve(root, app);
  // A package's `exports` may put the module anywhere.
  const hasExports = isPackage && manifestFor(folder).exports !== undefined;
  const exported = hasExports && createResolver(root)(`${app}/${name}`, join(root, "package.mjs"));
  if (exported) return { file: relativeTo(root, exported), importName: `${app}/${name}` };

  const inside = [name, `${name}/index`]
    .flatMap((stem) => EXTENSIONS.map((ext) => `${stem}.${ext}`))
    .find((file) => existsSync(join(folder, file)));
  if (!inside) return undefined;
  const importName = isPackage && !hasExports ? `${app}/${inside}` : undefined;
  return { file: relativeTo(root, join(folder, inside)), importName };
}

/** The glob pattern of the files that `findModule` looks for in a folder. */
export function modulePattern(root: string, folder: string, name: string): string {
  const { escapePath } = globberFor(root);
  return `${escapePath(relativeTo(root, join(folder, name)))}{,/index}.{${EXTENSIONS}}`;
}
