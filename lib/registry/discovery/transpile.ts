import { existsSync, readFileSync } from "node:fs";
import { createRequire, SourceMap } from "node:module";
import { join } from "node:path";
import { createJiti, type JitiOptions, type TransformOptions } from "jiti";
import { sourceLines } from "../origin.ts";

const MAYBE_DECORATOR = /(^|[;{})]|\bexport|\bdefault)[ \t]*@[\w$(]/m;
const LAST_COLUMN = 1_000_000;

/** How jiti turns a project's files into JavaScript. */
export function transpileOptions(root: string): JitiOptions {
  // jiti's file cache would be in the shared temp folder, where another user could plant code.
  const defaultJiti = createJiti(root, { fsCache: false });
  const tsconfig = join(root, "tsconfig.json");
  const wantsLegacy =
    existsSync(tsconfig) &&
    /^[^/\n]*"experimentalDecorators"\s*:\s*true/m.test(readFileSync(tsconfig, "utf8"));
  return {
    fsCache: false,
    tsconfigPaths: true,
    transform(options) {
      sourceLines.delete(options.filename ?? "");
      const lower = !wantsLegacy && MAYBE_DECORATOR.test(options.source);
      return { code: defaultJiti.transform(lower ? lowerDecorators(options) : options) };
    },
  };
}

/**
 * jiti knows only the old, experimental decorators, so esbuild compiles the standard ones first.
 */
function lowerDecorators(options: TransformOptions): TransformOptions {
  const { source, filename = "", ts } = options;
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  try {
    const { code, map } = esbuild.transformSync(source, {
      loader: ts ? "ts" : "js",
      supported: { decorators: false, using: false },
      // A function or class is registered under its `name` by default.
      keepNames: true,
      sourcemap: "external",
    });
    const lines = new SourceMap(JSON.parse(map));
    sourceLines.set(filename, (line) => {
      const entry = lines.findEntry(line - 1, LAST_COLUMN);
      return "originalLine" in entry ? entry.originalLine + 1 : line;
    });
    return { ...options, source: code, ts: false };
  } catch (cause) {
    const [first]: import("esbuild").Message[] = Object(cause).errors ?? [];
    // In the form that jiti gives its own syntax errors.
    throw first ? new SyntaxError(`${first.text} ${filename}:${first.location?.line}:0`) : cause;
  }
}
