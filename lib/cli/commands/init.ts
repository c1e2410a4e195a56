import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setupError } from "../../errors/setup-errors.ts";
import { messageOf } from "../../errors/thrown.ts";
import { readRoot } from "../../project/project-options.ts";

const FILE = "lib/definitions/settings.ts";

const FIRST_DEFINITIONS = `import { globalSettings, userPreferences } from "dialboard";
import { z } from "zod";

const general = globalSettings.section("general", { title: "General" });

export const siteTitle = general.entry("title", {
  schema: z.string().min(1),
  default: "My site",
  title: "Site title",
  description: "Shown in the browser tab.",
});

export const pageSize = userPreferences.entry("page_size", {
  schema: z.int().min(10).max(100),
  default: 25,
  description: "How many rows a list shows.",
});
`;

/** The data folder holds the key to secrets. */
function ignoreDataFolder(root: string): void {
  const file = join(root, ".gitignore");
  const text = existsSync(file) ? readFileSync(file, "utf8") : "";
  if (/^\/?\.dialboard\/?\s*$/m.test(text)) return;
  appendFileSync(file, `${/[^\n]$/.test(text) ? "\n" : ""}.dialboard/\n`);
  console.log("Added .dialboard/ to .gitignore");
}

/** Writes a first definition file, and never overwrites one. */
export async function init(options: { root?: string }): Promise<void> {
  const root = readRoot(process.env, options.root);
  const file = join(root, FILE);
  if (existsSync(file)) throw setupError("file_exists", { path: FILE });
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, FIRST_DEFINITIONS, { flag: "wx" });
    console.log(`Wrote ${FILE}`);
    ignoreDataFolder(root);
  } catch (cause) {
    throw setupError("write_failed", { path: root, reason: messageOf(cause) }, { cause });
  }
  console.log('Now run "npx dialboard start".');
}
