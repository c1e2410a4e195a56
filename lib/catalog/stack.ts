// Reads stack traces, to tell where in a project's code something happened.
import { SourceMap } from "node:module";
import { dirname, isAbsolute, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { stackOf } from "../shared/errors/thrown.ts";

export interface StackFrame {
  /** As V8 has it: a path or a URL. A hot reload's URL has a query, and a source map of its own. */
  script: string;
  file: string;
  line: number;
  column: number;
}

/** A mistake in a file that kept it from running at all. */
export class SourceError extends SyntaxError {
  readonly place: { file: string; line: number | undefined };

  constructor(message: string, place: SourceError["place"]) {
    super(message);
    this.place = place;
  }
}

const CALL = /^\s+at (?:async )?[^/\\]*? \((.+):(\d+):(\d+)\)$/;
const BARE = /^\s+at (?:async )?(.+):(\d+):(\d+)$/;
const COMPILER_HELPER = /^\s+at (__(esD|d)ecorate|__runInitializers)/;
const LAST_COLUMN = 1_000_000;

/** Ends the URL of a file that Dialboard has compiled. The application may run its own copy too. */
export const COMPILED = "?compiled";

export const toFilePath = (file: string) => (file.startsWith("file:") ? fileURLToPath(file) : file);

/** The source maps of the files that Dialboard has compiled. Each is parsed when first used. */
const sourceMaps = new Map<string, string | SourceMap>();

export function setSourceMap(file: string, json: string): void {
  sourceMaps.set(file, json);
}

/** Only the lines of these maps hold, because the code gets a prefix and loses its imports. */
function sourceLine(file: string, line: number): number {
  const known = sourceMaps.get(file);
  if (known === undefined) return line;
  const map = typeof known === "string" ? new SourceMap(JSON.parse(known)) : known;
  sourceMaps.set(file, map);
  const entry = map.findEntry(line - 1, LAST_COLUMN);
  return "originalLine" in entry ? entry.originalLine + 1 : line;
}

export function framesOf(error: unknown): StackFrame[] {
  return stackOf(error)
    .split("\n")
    .flatMap((text) => {
      const [, name, line, column] = CALL.exec(text) ?? BARE.exec(text) ?? [];
      if (!name || COMPILER_HELPER.test(text)) return [];
      const file = toFilePath(name);
      const ran = Number(line);
      const isCompiled = name.endsWith(COMPILED);
      return [
        {
          script: name,
          file,
          line: isCompiled ? sourceLine(file, ran) : ran,
          column: Number(column),
        },
      ];
    });
}

/** The file that this code runs in. In a host that bundles Dialboard, that is the host's bundle. */
export const OWN_FILE = framesOf(new Error())[0]?.file ?? "";

/** The two folders are those of the source and of the build. */
export const IS_BUNDLED =
  !isAbsolute(OWN_FILE) || !/[\\/](lib[\\/]catalog|dist[\\/]node)$/.test(dirname(OWN_FILE));

const LIBRARY = dirname(dirname(OWN_FILE)) + sep;

/** Whether a file is Dialboard's own code. Its tests and its example project are not. */
export function isLibraryFile(file: string): boolean {
  const isInside = !IS_BUNDLED && file.startsWith(LIBRARY);
  return isInside && !/^definitions[\\/]|\.test\./.test(file.slice(LIBRARY.length));
}
