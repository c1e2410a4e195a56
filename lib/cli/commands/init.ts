import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CONFIG_FILES, DEFINITIONS_FOLDER, patternFor } from "../../catalog/registry/config.ts";
import { relativeTo } from "../../catalog/registry/origin.ts";
import { readRoot } from "../../runtime/project/project-options.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { discoverForCommand, type RootOption } from "../open-for-command.ts";
import { generatedPath } from "../scaffold/generated-file.ts";
import { dependsOn, importStyleFor } from "../scaffold/import-style.ts";
import * as templates from "../scaffold/templates.ts";
import { finish } from "../terminal.ts";
import { writeGenerated } from "./generate.ts";

/** Writes files under the root, never over an existing one, and keeps a line about each. */
function createFileWriter(root: string) {
  const lines: string[] = [];
  const kept: string[] = [];
  const has = (path: string) => existsSync(join(root, path));

  function attempt(work: () => void): void {
    try {
      work();
    } catch (cause) {
      throw setupError("write_failed", { path: root, reason: messageOf(cause) }, { cause });
    }
  }
  function write(path: string, text: string): void {
    // A route.js beside a route.ts would be a second handler for the same path.
    const found = ["ts", "tsx", "js", "jsx", "mjs"]
      .map((ext) => path.replace(/\w+$/, ext))
      .find(has);
    if (found) return void kept.push(found);
    attempt(() => {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text, { flag: "wx" });
    });
    lines.push(`Wrote ${path}`);
  }
  /** The data folder holds the key to secrets. */
  function ignoreDataFolder(): void {
    const file = join(root, ".gitignore");
    const text = has(".gitignore") ? readFileSync(file, "utf8") : "";
    const folder = relativeTo(root, resolve(root, process.env.DIALBOARD_DATA_DIR || ".dialboard"));
    const isListed = text
      .split("\n")
      .some((line) => line.trim().replace(/^\/|\/$/g, "") === folder);
    if (isListed || !folder || folder.startsWith("..")) return;
    attempt(() => appendFileSync(file, `${/[^\n]$/.test(text) ? "\n" : ""}${folder}/\n`));
    lines.push(`Added ${folder}/ to .gitignore`);
  }
  return { root, lines, kept, has, write, ignoreDataFolder };
}
type FileWriter = ReturnType<typeof createFileWriter>;

/** Writes the files for a Next or Express application, and returns the next steps. */
async function initHost(writer: FileWriter, host: "next" | "express"): Promise<string[]> {
  const { root, has, write } = writer;
  // Next ignores `src` if its routes are in the root.
  const usesSrc = has("src") && !(host === "next" && (has("app") || has("pages")));
  const [lib, app] = usesSrc ? ["src/lib", "src/app"] : ["lib", "app"];
  const style = importStyleFor(root, lib);
  const ext = style.hasTsconfig ? "ts" : "js";
  const inStyle = (code: string) =>
    ext === "js" && style.needsRequire ? templates.withRequire(code) : code;

  if (![...CONFIG_FILES, DEFINITIONS_FOLDER].some(has)) {
    write(`${lib}/definitions/settings.${ext}`, inStyle(templates.FIRST_DEFINITIONS));
    // Not TypeScript, which outside `src` would change where tsc writes its output.
    if (usesSrc)
      write("dialboard.config.mjs", templates.configFile(patternFor(`${lib}/definitions`)));
  }
  const { catalog } = await discoverForCommand(root);
  const generated = generatedPath(catalog);
  if (!has(generated)) writer.lines.push(writeGenerated(catalog));

  const file = `${lib}/dialboard.${ext}`;
  write(file, inStyle(templates.dialboardFile(host, style.specifier(file, generated))));
  const fillIn = `Fill in identify in ${file}. Until then, nobody gets in without a token.`;
  const open = `Start the application, and open ${templates.BASE_PATH}.`;
  if (host === "next") {
    const route = `${app}${templates.BASE_PATH}/[[...path]]/route.${ext}`;
    write(route, templates.routeFile(style.specifier(route, file)));
    return [fillIn, open];
  }
  return [
    `Import dialboard from ${file}, and add this after your sign-in middleware:`,
    `  app.use("${templates.BASE_PATH}", dialboard.node);`,
    fillIn,
    open,
  ];
}

function initPlain({ write }: FileWriter): string[] {
  write(`${DEFINITIONS_FOLDER}/settings.ts`, templates.FIRST_DEFINITIONS);
  return ['Run "npx dialboard start".'];
}

/** Writes the files that this kind of project needs, and prints the next step. */
export async function init(options: RootOption): Promise<void> {
  // A new project is here, whatever workspace is around it.
  const { PROJECT_ROOT, BASE_DIR } = process.env;
  const root = readRoot(process.env, options.root || (PROJECT_ROOT || BASE_DIR ? undefined : "."));
  const writer = createFileWriter(root);
  const host = (["next", "express"] as const).find(
    (name) => writer.has("package.json") && dependsOn(root, name),
  );
  const steps = host ? await initHost(writer, host) : initPlain(writer);

  const [firstKept] = writer.kept;
  if (writer.lines.length === 0 && firstKept) throw setupError("file_exists", { path: firstKept });
  writer.ignoreDataFolder();
  const kept = writer.kept.map((path) => `Kept ${path}, which was already there`);
  finish([...writer.lines, ...kept, "", "What to do next:", ...steps.map((step) => `  ${step}`)]);
}
