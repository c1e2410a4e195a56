import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isFile } from "../../catalog/loader/project-config.ts";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { readRoot } from "../../runtime/project/project-options.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { count } from "../../shared/text/format-text.ts";
import { discoverForCommand, type RootOption } from "../open-for-command.ts";
import { generatedPath, generatedText } from "../scaffold/generated-file.ts";
import { finish, problemLine } from "../terminal.ts";

/** Returns a line that says what it did. */
export function writeGenerated(catalog: Catalog): string {
  // A file that failed may declare a registry, whose plugins would then be left out unnoticed.
  const problems = catalog.problems().map(problemLine);
  if (problems.length > 0) throw setupError("generate_while_broken", { problems });

  const path = generatedPath(catalog);
  const text = generatedText(catalog);
  const file = join(catalog.root, path);
  const existing = isFile(file) ? readFileSync(file, "utf8") : undefined;
  if (existing === text) return `${path} is up to date.`;
  if (existing?.trim() && !existing.includes("dialboard generate"))
    throw setupError("file_exists", { path });
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (cause) {
    throw setupError("write_failed", { path: dirname(file), reason: messageOf(cause) }, { cause });
  }
  return `Wrote ${path}, which imports ${count(catalog.files.size, "file")}.`;
}

export async function generate(options: RootOption): Promise<void> {
  const { catalog } = await discoverForCommand(readRoot(process.env, options.root));
  finish([writeGenerated(catalog)]);
}
