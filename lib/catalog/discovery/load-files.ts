import { existsSync, realpathSync } from "node:fs";
import { resolve, sep } from "node:path";
import { withDeadline } from "../../shared/async/deadline.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { formatOrigin } from "../../shared/text/format-text.ts";
import { createSharedLoader } from "../loader/shared-loader.ts";
import type { Catalog, LoadedFile, ModuleLoader } from "../registry/catalog.ts";
import type { Sources } from "../registry/code-registry.ts";
import { errorOrigin, lineOf } from "../registry/origin.ts";
import { isInsideLoad, onRollback, withRollback } from "../registry/rollback.ts";
import { SourceError } from "../stack.ts";
import { loadContained } from "./contain-failures.ts";
import { findApp, findFiles, findModule, modulePattern } from "./find-files.ts";

const LOAD_SECONDS = 30;

/** Files that failed on a missing registry or key, which a later file may still declare. */
const tooEarly = new WeakSet<LoadedFile>();

/** Loads each file once. A file that throws registers nothing, and is returned as a problem. */
export async function loadSources(catalog: Catalog, sources: Sources): Promise<Problem[]> {
  const { root } = catalog;
  const { patterns = [], module, apps = catalog.apps } = sources;
  const files: string[] = [];
  const missing: Problem[] = [];
  for (const app of module === undefined ? [] : apps) {
    const folder = findApp(root, app);
    if (folder && module) {
      catalog.searched.add(modulePattern(root, folder, module));
      const found = findModule(root, app, folder, module);
      if (found) files.push(found.file);
      if (found?.importName) catalog.packageImports.set(found.file, found.importName);
    } else {
      const problem: Problem = {
        kind: "file",
        file: app,
        message: "This app is neither a folder nor an installed package.",
      };
      catalog.files.set(resolve(root, app), { file: app, milliseconds: 0, problem });
      missing.push(problem);
    }
  }
  for (const pattern of patterns) catalog.searched.add(pattern);
  files.push(...(await findFiles(root, patterns)));

  for (const file of files) await loadFile(catalog, file);
  await retryEarlyFiles(catalog);
  return [
    ...missing,
    ...files.flatMap((file) => catalog.files.get(pathOf(root, file))?.problem ?? []),
  ];
}

/** Retries the `tooEarly` files until no more succeed, so that file order does not matter. */
export async function retryEarlyFiles(catalog: Catalog): Promise<void> {
  for (let madeProgress = true; madeProgress; ) {
    madeProgress = false;
    for (const [path, early] of [...catalog.files].filter(([, loaded]) => tooEarly.has(loaded))) {
      catalog.files.delete(path);
      await loadFile(catalog, early.file);
      madeProgress ||= !catalog.files.get(path)?.problem;
    }
  }
}

export function loaderOf(catalog: Catalog): ModuleLoader {
  catalog.loader ??= createSharedLoader(catalog.root);
  return catalog.loader;
}

/** The real path. Imports resolve symbolic links, so any other path could load a file twice. */
function pathOf(root: string, file: string): string {
  const path = resolve(root, file);
  return existsSync(path) ? realpathSync(path) : path;
}

export async function loadFile(catalog: Catalog, file: string): Promise<void> {
  const path = pathOf(catalog.root, file);
  if (catalog.files.has(path)) return;
  const pending = catalog.loading.get(path);
  // A file may start a load that includes the file itself. Waiting would then deadlock.
  if (pending) return void (isInsideLoad() || (await pending));
  // Deferred, so that the file is in `catalog.loading` before any of its code runs.
  const loading = Promise.resolve().then(() => load(catalog, file, path));
  catalog.loading.set(path, loading);
  catalog.files.set(path, await loading);
  catalog.loading.delete(path);
  if (catalog.loader?.isolated) onRollback(() => catalog.files.delete(path));
}

async function load(catalog: Catalog, file: string, path: string): Promise<LoadedFile> {
  const loader = loaderOf(catalog);
  const startedAt = performance.now();
  const took = () => Math.round((performance.now() - startedAt) * 10) / 10;
  const problemOf = (error: unknown): Problem => ({
    kind: "file",
    file,
    ...describeFailure(error, catalog.root, path),
  });
  // The file has declared everything by then. That stays, so that timing can't change the entries.
  const loaded: LoadedFile = { file };
  const onLateFailure = (error: unknown) => {
    loaded.problem ??= problemOf(error);
  };
  try {
    const start = () => loader.load(path);
    const run = () =>
      withDeadline(
        () => (loader.isolated ? loadContained(start, onLateFailure) : start()),
        LOAD_SECONDS,
      );
    const exports = await catalog.collect(() =>
      withRollback(run, loader.isolated ? undefined : path),
    );
    return Object.assign(loaded, { milliseconds: took(), exports });
  } catch (error) {
    const failed = { file, milliseconds: took(), problem: problemOf(error) };
    if (error instanceof DialboardError && ["not_found", "not_loaded"].includes(error.code))
      tooEarly.add(failed);
    return failed;
  }
}

function describeFailure(error: unknown, root: string, path: string) {
  // A message about broken JSON quotes the file, which may hold credentials.
  const text = messageOf(error)
    .replace(/\nRequire stack:.*/s, "")
    .replace(/Unexpected token .* is not valid JSON/s, "It is not valid JSON");
  const place = error instanceof SourceError ? error.place : errorOrigin(error);
  const elsewhere = place && place.file !== path ? ` (in ${formatOrigin(place)})` : "";
  return {
    message: (text + elsewhere).replaceAll(root + sep, "").replace(/\s+/g, " "),
    line: place?.file === path ? place.line : lineOf(error, path),
  };
}
