import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { setupError } from "../../errors/setup-errors.ts";
import { messageOf } from "../../errors/thrown.ts";
import { parseInput } from "../../input/parse-input.ts";
import type { Problem } from "../../protocol/replies.ts";
import type { Catalog, CatalogItem } from "../catalog.ts";
import { loaderOf, loadSources, retryEarlyFiles } from "./load-files.ts";

export const CONFIG_FILE = "dialboard.config.ts";
const DEFAULT_PATTERNS = ["lib/definitions/**/*.{ts,mts,js,mjs}"];

/** The default export of `dialboard.config.ts`. */
export interface DialboardConfig {
  /** Glob patterns of definition files, relative to the root. They replace the default one. */
  patterns?: readonly string[] | undefined;
  /** Folders or packages. Each may have a module `registries`, and modules that registries name. */
  apps?: readonly string[] | undefined;
}

const texts = z.array(z.string().min(1)).optional();
const configSchema = z.strictObject({ patterns: texts, apps: texts });

/** Loads the apps' `registries` modules, the definition files, then each registry's own files. */
export async function discover(catalog: Catalog, given: DialboardConfig = {}) {
  const { patterns = DEFAULT_PATTERNS, apps = [] } = { ...(await readConfig(catalog)), ...given };
  catalog.apps = apps;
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
}

export function fileProblems({ files }: Catalog): Problem[] {
  return [...files.values()].flatMap(({ problem }) => problem ?? []);
}

async function readConfig(catalog: Catalog): Promise<DialboardConfig> {
  const file = join(catalog.root, CONFIG_FILE);
  if (!existsSync(file)) return {};
  try {
    const given: unknown = Object(
      await catalog.collect(() => loaderOf(catalog).load(file)),
    ).default;
    return parseInput(configSchema, given, { name: "default export" });
  } catch (cause) {
    const reason = messageOf(cause).replace(/\s+/g, " ");
    throw setupError("wrong_config_file", { path: CONFIG_FILE, reason }, { cause });
  }
}
