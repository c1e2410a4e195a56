import { existsSync } from "node:fs";
import { join } from "node:path";
import { foldersUpFrom, manifestFor } from "../../catalog/loader/project-config.ts";
import { CONFIG_FILES, DEFINITIONS_FOLDER } from "../../catalog/registry/config.ts";

const has = (folder: string, ...names: string[]) =>
  names.some((name) => existsSync(join(folder, name)));

const isWorkspaceRoot = (folder: string) =>
  has(folder, "pnpm-workspace.yaml") || manifestFor(folder).workspaces !== undefined;

/**
 * The project's root, if none is given: the working directory, its package, or the workspace around
 * that, whichever first has definitions or data. No other folder above is trusted with running code.
 */
export function findRoot(workingDirectory: string): string {
  // Next's standalone server changes into its build folder, which the next build deletes.
  const start = workingDirectory.replace(/[\\/]\.next[\\/]standalone([\\/].*)?$/, "");
  const packages = foldersUpFrom(start).filter((folder) => has(folder, "package.json"));
  const candidates = [start, ...packages.slice(0, 1), ...packages.filter(isWorkspaceRoot)];
  const markers = [...CONFIG_FILES, DEFINITIONS_FOLDER, ".dialboard"];
  return candidates.find((folder) => has(folder, ...markers)) ?? start;
}
