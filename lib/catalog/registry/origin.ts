import { findSourceMap } from "node:module";
import { relative, sep } from "node:path";
import { framesOf, isLibraryFile, type StackFrame, toFilePath } from "../stack.ts";

/** The place in a project's code that registered something. */
export interface Origin {
  file: string;
  line?: number | undefined;
}

/** One of Dialboard's public functions. In a bundle, only this tells its frames from the caller's. */
export type PublicFunction = (...args: never) => unknown;

export const BUILT_IN: Origin = { file: "(built in)" };

const LOADER = /^node:|[\\/]node_modules[\\/]jiti[\\/]/;
const WEBPACK_SOURCE = /^webpack-internal:\/\/\/(?:\([\w-]+\)\/)?(.+)/;

export function relativeTo(root: string, file: string): string {
  return relative(root, file).split(sep).join("/");
}

/** Where a frame is in the source, if a bundler's development server or a source map says so. */
export function sourceOfFrame({
  script,
  line,
  column,
}: Omit<StackFrame, "file">): Origin | undefined {
  const [, name] = WEBPACK_SOURCE.exec(script) ?? [];
  if (name) return { file: name };
  const entry = findSourceMap(script)?.findEntry(line - 1, column - 1);
  if (!entry || !("originalSource" in entry) || !entry.originalSource) return undefined;
  return { file: toFilePath(entry.originalSource), line: entry.originalLine + 1 };
}

const projectFrames = (error: unknown) =>
  framesOf(error).filter(({ file }) => !isLibraryFile(file));

/** The place that called `called`, relative to the root. */
export function callerOrigin(root: string, called: PublicFunction): Origin {
  const trace = {};
  Error.captureStackTrace(trace, called);
  const frame = projectFrames(trace).find(({ file }) => !LOADER.test(file));
  if (!frame) return { file: "an unknown file" };
  // Where a source map has been applied to the trace already, the file is one of its own sources.
  const mapped = sourceOfFrame(frame);
  const { file, line } = mapped && mapped.file !== frame.file ? mapped : frame;
  return { file: relativeTo(root, file), line };
}

/** The module whose top-level code was running, even if the error came from another file. */
export function runningModule(error: unknown): string | undefined {
  const frames = framesOf(error);
  const fromProject = frames.slice(frames.findIndex(({ file }) => !isLibraryFile(file)));
  const loader = fromProject.findIndex(({ file }) => LOADER.test(file) || isLibraryFile(file));
  return (loader < 0 ? fromProject : fromProject.slice(0, loader)).at(-1)?.file;
}

/** Where an error was created, if that was in the project's own code. */
export function errorOrigin(error: unknown): Origin | undefined {
  const [first] = framesOf(error);
  return first && !LOADER.test(first.file) && !isLibraryFile(first.file) ? first : undefined;
}

/** The line of `file` in an error's stack trace, if the file appears there. */
export function lineOf(error: unknown, file: string): number | undefined {
  return framesOf(error).find((frame) => frame.file === file)?.line;
}
