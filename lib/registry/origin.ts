import { dirname, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** The place in a project's code that registered something. */
export interface Origin {
  file: string;
  line?: number;
}

const toPath = (file: string) => (file.startsWith("file:") ? fileURLToPath(file) : file);

const LIBRARY = dirname(dirname(toPath(import.meta.url)));
const LIBRARY_FOLDERS = ["registry", "settings"].map((name) => LIBRARY + sep + name + sep);
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/;

function frames(stack: string): Origin[] {
  return stack.split("\n").flatMap((text) => {
    const [, file, line] = FRAME.exec(text) ?? [];
    return file && !file.startsWith("node:") ? [{ file: toPath(file), line: Number(line) }] : [];
  });
}

function isLibrary({ file }: Origin): boolean {
  return LIBRARY_FOLDERS.some((folder) => file.startsWith(folder)) && !file.includes(".test.");
}

export function relativeTo(root: string, file: string): string {
  return relative(root, file).split(sep).join("/");
}

/** The nearest caller outside Dialboard, relative to the root. */
export function callerOrigin(root: string): Origin {
  const caller = frames(new Error().stack ?? "").find((frame) => !isLibrary(frame));
  return caller ? { ...caller, file: relativeTo(root, caller.file) } : { file: "an unknown file" };
}

/** The line of `file` that an error passed through, if it did. */
export function lineOf(error: unknown, file: string): number | undefined {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  return frames(stack).find((frame) => frame.file === file)?.line;
}

export function formatOrigin({ file, line }: Origin): string {
  return line ? `${file}:${line}` : file;
}
