import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { createJiti } from "jiti";
import { escapePath, glob } from "tinyglobby";
import { relativeTo } from "../origin.ts";

const IGNORED = ["**/*.{test,spec,test-d,d}.*", "**/__tests__/**", "**/node_modules/**"];
const EXTENSIONS = ["ts", "mts", "js", "mjs"];

/** The files that match, relative to the root, in an order that is the same on every machine. */
export async function findFiles(root: string, patterns: readonly string[]): Promise<string[]> {
  return (await glob(patterns, { cwd: root, ignore: IGNORED, expandDirectories: false })).sort();
}

/** The folder of an app, which is a folder under the root, or else an installed package. */
export function findApp(root: string, app: string): string | undefined {
  const installed = createRequire(join(root, "package.json")).resolve.paths(app) ?? [];
  return [resolve(root, app), ...installed.map((folder) => join(folder, app))].find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isDirectory(),
  );
}

/** An app's module of this name, relative to the root, if it has one. */
export function findModule(
  root: string,
  app: string,
  folder: string,
  name: string,
): string | undefined {
  const isPackage = folder !== resolve(root, app);
  // A package's `exports` may put the module anywhere.
  const exported =
    isPackage &&
    createJiti(join(root, "package.json"), { fsCache: false }).esmResolve(`${app}/${name}`, {
      try: true,
    });
  const candidates = [name, `${name}/index`].flatMap((stem) =>
    EXTENSIONS.map((ext) => join(folder, `${stem}.${ext}`)),
  );
  const path = exported ? fileURLToPath(exported) : candidates.find((file) => existsSync(file));
  return path && relativeTo(root, path);
}

/** The glob pattern of the files that `findModule` looks for in a folder. */
export function modulePattern(root: string, folder: string, name: string): string {
  return `${escapePath(relativeTo(root, join(folder, name)))}{,/index}.{${EXTENSIONS}}`;
}
