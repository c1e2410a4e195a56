import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import { CONFIG_FILES, DEFINITIONS_FOLDER, patternFor } from "../../catalog/registry/config.ts";
import { relativeTo } from "../../catalog/registry/origin.ts";
import { readRoot } from "../../runtime/project/project-options.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { discoverForCommand, type RootOption } from "../open-for-command.ts";
import { type Framework, frameworkOf } from "../scaffold/frameworks.ts";
import { generatedPath } from "../scaffold/generated-file.ts";
import { importStyleFor } from "../scaffold/import-style.ts";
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

const usualCodeFolder = (has: FileWriter["has"]) => (has("src") ? "src" : ".");

const hasDefinitions = ({ has }: FileWriter) => [...CONFIG_FILES, DEFINITIONS_FOLDER].some(has);

/** Writes the first definition file into `lib`, and a config file if discovery wouldn't look there. */
function writeDefinitions({ write }: FileWriter, lib: string, ext: string, text: string): void {
  write(`${lib}/definitions/settings.${ext}`, text);
  if (lib === "lib") return;
  const generated = lib === "src/lib" ? undefined : `${lib}/dialboard.generated.${ext}`;
  // Not TypeScript, which outside `src` would change where tsc writes its output.
  write("dialboard.config.mjs", templates.configFile(patternFor(`${lib}/definitions`), generated));
}

/** Writes the files for an application, and returns the next steps. */
async function initHost(writer: FileWriter, framework: Framework): Promise<string[]> {
  const { root, has, write } = writer;
  const { codeFolder = usualCodeFolder, identify, route } = framework;
  const code = codeFolder(has);
  const lib = posix.join(code, "lib");
  const style = importStyleFor(root, lib);
  const ext = style.hasTsconfig ? "ts" : "js";
  const inStyle = (text: string) =>
    ext === "js" && style.needsRequire ? templates.withRequire(text) : text;

  if (!hasDefinitions(writer))
    writeDefinitions(writer, lib, ext, inStyle(templates.FIRST_DEFINITIONS));
  const { catalog } = await discoverForCommand(root);
  const generated = generatedPath(catalog);
  if (!has(generated)) writer.lines.push(writeGenerated(catalog));

  const dialboard = `${lib}/dialboard.${ext}`;
  write(
    dialboard,
    inStyle(templates.dialboardFile(identify, style.specifier(dialboard, generated))),
  );
  if (route) {
    const path = posix.join(code, `${route.path}.${ext}`);
    write(path, route.text(style.specifier(path, dialboard), ext === "ts"));
  }
  return [
    ...framework.steps({ dialboard, ext }),
    `Fill in identify in ${dialboard}. Until then, nobody gets in without a token.`,
    `Start the application, and open ${templates.BASE_PATH}.`,
  ];
}

function initPlain(writer: FileWriter): string[] {
  const isNewWithSrc = writer.has("src") && !hasDefinitions(writer);
  const usesSrc = isNewWithSrc || writer.has("src/lib/definitions");
  writeDefinitions(writer, usesSrc ? "src/lib" : "lib", "ts", templates.FIRST_DEFINITIONS);
  return ['Run "npx dialboard start".'];
}

/** Writes the files that this kind of project needs, and prints the next step. */
export async function init(options: RootOption): Promise<void> {
  // A new project is here, whatever workspace is around it.
  const { PROJECT_ROOT, BASE_DIR } = process.env;
  const root = readRoot(process.env, options.root || (PROJECT_ROOT || BASE_DIR ? undefined : "."));
  const writer = createFileWriter(root);
  const framework = writer.has("package.json") && frameworkOf(root);
  const steps = framework ? await initHost(writer, framework) : initPlain(writer);

  const [firstKept] = writer.kept;
  if (writer.lines.length === 0 && firstKept) throw setupError("file_exists", { path: firstKept });
  writer.ignoreDataFolder();
  const kept = writer.kept.map((path) => `Kept ${path}, which was already there`);
  finish([...writer.lines, ...kept, "", "What to do next:", ...steps.map((step) => `  ${step}`)]);
}
