import { existsSync } from "node:fs";
import { join } from "node:path";
import * as zod from "zod";
import { DialboardError, messageOf } from "../model/error.ts";
import { parseInput } from "../model/parse.ts";
import { Catalog } from "../registry/catalog.ts";
import { findFiles, loadFiles } from "../registry/discover.ts";
import { createModuleLoader, type ModuleLoader } from "../registry/module-loader.ts";
import { declareBuiltIns } from "../settings/declare.ts";
import { compileDefinitions, type Definitions } from "../settings/definitions.ts";

export const CONFIG_FILE = "dialboard.config.ts";
const DEFAULT_PATTERNS = ["lib/definitions/**/*.{ts,mts,js,mjs}"];

/** The default export of `dialboard.config.ts`. */
export interface DialboardConfig {
  /** Glob patterns of definition files, relative to the root. They replace the default one. */
  patterns?: readonly string[];
}

const config = zod.strictObject({ patterns: zod.array(zod.string().min(1)).optional() });

/** Loads every definition file afresh. `library` is what they get when they import "dialboard". */
export async function loadDefinitions(
  root: string,
  library: object,
): Promise<Definitions & { patterns: readonly string[] }> {
  const load = createModuleLoader(root, { dialboard: library, zod, "zod/v4": zod });
  const patterns = await readPatterns(root, load);
  const catalog = new Catalog(root);
  declareBuiltIns(catalog);
  const problems = await loadFiles(catalog, await findFiles(root, patterns), load);
  return { ...(await compileDefinitions(catalog, problems)), patterns };
}

async function readPatterns(root: string, load: ModuleLoader): Promise<readonly string[]> {
  const file = join(root, CONFIG_FILE);
  if (!existsSync(file)) return DEFAULT_PATTERNS;
  try {
    const given: unknown = Object(await load(file)).default;
    return parseInput(config, given, { name: "default export" }).patterns ?? DEFAULT_PATTERNS;
  } catch (cause) {
    const reason = messageOf(cause).replace(/\s+/g, " ");
    throw new DialboardError("bad_configuration", `${CONFIG_FILE} is wrong. ${reason}`, { cause });
  }
}
