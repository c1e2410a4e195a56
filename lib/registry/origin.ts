import { dirname, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** The place in a project's code that registered something. */
export interface Origin {
  file: string;
  line?: number | undefined;
}

export const BUILT_IN: Origin = { file: "(built in)" };

const toPath = (file: string) => (file.startsWith("file:") ? fileURLToPath(file) : file);

const LIBRARY = dirname(dirname(toPath(import.meta.url)));
const folderOf = (name: string) => LIBRARY + sep + name + sep;
/** Where Dialboard creates errors. */
const ERROR_FOLDERS = ["errors", "input", "json"].map(folderOf);
/** Dialboard's own stack frames in these folders are skipped when finding an origin. */
const LIBRARY_FOLDERS = ["async", "declare", "registry", "settings"].map(folderOf);
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/;
const DECORATOR_HELPER = /^\s+at __(esD|d)ecorate/;
const LOADER = /^node:|[\\/]node_modules[\\/]jiti[\\/]/;

/** For transpiled files: maps a line number in the generated code to its line in the source. */
export const sourceLines = new Map<string, (line: number) => number>();

function framesOf(error: unknown): Origin[] {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  return stack.split("\n").flatMap((text) => {
    const [, name, ran] = FRAME.exec(text) ?? [];
    if (!name || DECORATOR_HELPER.test(text)) return [];
    const file = toPath(name);
    const line = (sourceLines.get(file) ?? Number)(Number(ran));
    const isLibrary =
      LIBRARY_FOLDERS.some((folder) => file.startsWith(folder)) && !file.includes(".test.");
    return isLibrary ? [] : [{ file, line }];
  });
}

export function relativeTo(root: string, file: string): string {
  return relative(root, file).split(sep).join("/");
}

/** The nearest caller outside Dialboard, relative to the root. */
export function callerOrigin(root: string): Origin {
  const caller = framesOf(new Error()).find(({ file }) => !LOADER.test(file));
  return caller ? { ...caller, file: relativeTo(root, caller.file) } : { file: "an unknown file" };
}

/** The module whose top-level code was running, even if the error came from another file. */
export function runningModule(error: unknown): string | undefined {
  const frames = framesOf(error);
  const loader = frames.findIndex(({ file }) => LOADER.test(file));
  return (loader < 0 ? frames : frames.slice(0, loader)).at(-1)?.file;
}

/** Where an error was created, if that was in the project's own code. */
export function errorOrigin(error: unknown): Origin | undefined {
  const [first] = framesOf(error);
  const isOurs = (file: string) => ERROR_FOLDERS.some((folder) => file.startsWith(folder));
  return first && !LOADER.test(first.file) && !isOurs(first.file) ? first : undefined;
}

/** The line of `file` in an error's stack trace, if the file appears there. */
export function lineOf(error: unknown, file: string): number | undefined {
  return framesOf(error).find((frame) => frame.file === file)?.line;
}
