import { join } from "node:path";
import { z } from "zod";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { languageOptions } from "../../shared/input/label-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { propertyOf } from "../../shared/json/property.ts";
import { isFile } from "../loader/project-config.ts";
import type { Catalog } from "../registry/catalog.ts";
import { CONFIG_FILES, type DialboardConfig } from "../registry/config.ts";
import { loaderOf } from "./load-files.ts";

const texts = z.array(z.string().min(1)).optional();
const configSchema = z.strictObject({
  ...languageOptions,
  patterns: texts,
  apps: texts,
  generated: z.string().min(1).optional(),
});

export async function readConfig(catalog: Catalog): Promise<DialboardConfig> {
  const name = CONFIG_FILES.find((each) => isFile(join(catalog.root, each)));
  if (!name) return {};
  try {
    const exports = await catalog.collect(() => loaderOf(catalog).load(join(catalog.root, name)));
    return parseInput(configSchema, propertyOf(exports, "default"), { name: "default export" });
  } catch (cause) {
    const reason = messageOf(cause).replace(/\s+/g, " ");
    throw setupError("wrong_config_file", { path: name, reason }, { cause });
  }
}
