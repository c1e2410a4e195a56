import { stackOf } from "../../shared/errors/thrown.ts";
import { propertyOf } from "../../shared/json/property.ts";

// Stand-ins for the imports that only a bundler understands.

const STYLES = /\.(css|scss|sass|less|styl|pcss)(\?.*)?$/;
const CODE = /\.([cm]?[jt]sx?|json|node)$|[\\/][^.\\/]+$/;

/** Next replaces these with empty modules on the server. Under Node, the first one throws. */
const MARKERS = ["server-only", "client-only"];

const everyName = (exportOf: (name: string) => unknown) =>
  new Proxy({}, { get: (_, name) => typeof name === "string" && exportOf(name) });

/** The exports for an import that needs no file. */
export function standInFor(specifier: string): object | undefined {
  if (MARKERS.includes(specifier)) return {};
  // A CSS module's class is its own name.
  if (STYLES.test(specifier)) return { __esModule: true, default: everyName((name) => name) };
  if (!specifier.startsWith("next/font/")) return undefined;
  return everyName(() => () => ({ className: "", variable: "", style: {} }));
}

/** The exports of an image, a font or another file that holds no code: its path. */
export function assetExports(file: string): object | undefined {
  return CODE.test(file) ? undefined : { __esModule: true, default: file };
}

const NEEDS_COMPILING =
  /^(ERR_)?(MODULE_NOT_FOUND|REQUIRE_ESM|UNKNOWN_FILE_EXTENSION|UNSUPPORTED_\w+|IMPORT_\w+_MISSING)$/;

/** Whether Node failed on a file that a compiler or a bundler would have loaded. */
export function needsCompiling(error: unknown): boolean {
  const name = propertyOf(error, "name");
  const code = String(propertyOf(error, "code") ?? "");
  const stack = stackOf(error);
  // A SyntaxError from running code, as from JSON.parse, has that code as its first frame.
  const isUnparsed = name === "SyntaxError" && !/^\s+at (JSON\.|new RegExp|.*file:)/m.test(stack);
  return isUnparsed || NEEDS_COMPILING.test(code) || /[\\/]server-only[\\/]index\.js/.test(stack);
}
