import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Problem } from "../../shared/protocol/replies.ts";
import type { Catalog, CatalogItem } from "../registry/catalog.ts";
import { DEFINITIONS_FOLDER, type DialboardConfig, patternFor } from "../registry/config.ts";
import { readConfig } from "./config-file.ts";
import { findFiles } from "./find-files.ts";
import { loadSources, retryEarlyFiles } from "./load-files.ts";

/** Loads the apps' `registries` modules, the definition files, then each registry's own files. */
export async function discover(catalog: Catalog, given: DialboardConfig = {}) {
  const config = { ...(await readConfig(catalog)), ...given };
  const { patterns = [patternFor(DEFINITIONS_FOLDER)], apps = [] } = config;
  Object.assign(catalog, { config, apps });
  await loadSources(catalog, { module: "registries", patterns });

  // A file that used a registry too early has failed, and the rollback may have removed that
  // registry. Loading the registry's own files declares it again.
  for (const sources of [...catalog.neededSources]) await loadSources(catalog, sources);

  // A registry's files may declare further registries.
  const loaded = new Set<CatalogItem>();
  const next = () => catalog.registries.rows().find((registry) => !loaded.has(registry));
  for (let registry = next(); registry; registry = next()) {
    loaded.add(registry);
    await registry.load?.({ force: true });
    if (!next()) await retryEarlyFiles(catalog);
  }

  // A project that has apps needs no definition files of its own.
  const required = config.patterns ?? (apps.length > 0 ? [] : patterns);
  const optional = [...catalog.searched].filter((pattern) => !patterns.includes(pattern));
  catalog.searchProblems = await unmatchedPatterns(catalog.root, required, optional);
}

/** An optional pattern, such as one for plugins, may match nothing if its folder is there. */
async function unmatchedPatterns(root: string, required: readonly string[], optional: string[]) {
  const lacksFolder = (pattern: string) =>
    !pattern.includes("{,/index}") &&
    !existsSync(resolve(root, pattern.replace(/[^/]*[*?[{(\\].*/, "")));
  const problems: Problem[] = [];
  for (const pattern of [...required, ...optional.filter(lacksFolder)]) {
    if (pattern.startsWith("!") || (await findFiles(root, [pattern])).length > 0) continue;
    problems.push({
      kind: "file",
      file: pattern,
      message: `No file in ${root} matches this pattern. Run "dialboard init", or set "patterns" in dialboard.config.ts.`,
    });
  }
  return problems;
}
