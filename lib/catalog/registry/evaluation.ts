// A host may evaluate a file more than once: after a hot reload, and once for each layer of a Next build.
// This tells such a repeat from a second, different declaration of the same key.
import { existsSync, statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { requireFrom } from "../loader/node-loader.ts";
import { toFilePath } from "../stack.ts";
import { type Origin, type PublicFunction, sourceOfFrame } from "./origin.ts";

/** One run of a module's top-level code. */
export interface Evaluation {
  /** The module's source file. A production build of Next doesn't tell. */
  module: string | undefined;
  /** A hash of the code that ran. */
  hash: string;
  /** The same for all declarations that one run makes without awaiting. */
  run: unknown;
  /** False if a function made the declaration, at some time after its module had loaded. */
  isTopLevel: boolean;
  isInNext: boolean;
  /** Under Vite's development server, when the module's file was last saved before this run. */
  savedAt: number | undefined;
}

const MAX_FRAMES = 50;
const LOADER = /^node:|[\\/]node_modules[\\/]|webpack[\w-]*runtime|\[turbopack\]/;
const NEXT_BUILD = /^webpack-internal:|[\\/]\.next[\\/]/;

const evaluations = new WeakMap<Origin, Evaluation>();
export const evaluationOf = (origin: Origin) => evaluations.get(origin);

let turn: object | undefined;

/** An object that stays the same until the running code returns to the event loop, or awaits. */
function currentTurn(): object {
  if (turn) return turn;
  turn = {};
  Promise.resolve().then(() => {
    turn = undefined;
  });
  return turn;
}

function callSitesOf(called: PublicFunction): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, sites) => sites;
  Error.stackTraceLimit = MAX_FRAMES;
  try {
    const trace: { stack?: NodeJS.CallSite[] } = {};
    Error.captureStackTrace(trace, called);
    return Array.isArray(trace.stack) ? trace.stack : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

const savedAtOf = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs;

/** Vite evaluates a module as text, and names it by its path, with any white space escaped. */
function fileUnderVite(site: NodeJS.CallSite, script: string): string | undefined {
  if (!site.isEval() || !isAbsolute(script)) return undefined;
  return [script, unescapeUrl(script)].find((each) => existsSync(each));
}

/** Records which run of which module is making the declaration that has this origin. */
export function recordEvaluation(origin: Origin, called: PublicFunction): Evaluation | undefined {
  const scriptOf = (site: NodeJS.CallSite) => toFilePath(site.getScriptNameOrSourceURL() ?? "");
  const sites = callSitesOf(called).filter((site) => !site.isAsync() && scriptOf(site));
  const end = sites.findIndex((site, index) => index > 0 && LOADER.test(scriptOf(site)));
  const top = (end < 0 ? sites : sites.slice(0, end)).at(-1);
  if (!top) return undefined;

  const file = scriptOf(top);
  const isInNext = Boolean(process.env.NEXT_RUNTIME) || NEXT_BUILD.test(file);
  const script = top.getScriptNameOrSourceURL() ?? file;
  const frame = { script, line: top.getLineNumber() ?? 1, column: top.getColumnNumber() ?? 1 };
  const viteFile = isInNext ? undefined : fileUnderVite(top, file);
  const module = isInNext ? sourceOfFrame(frame)?.file : (viteFile ?? file);
  // Unless Vite has applied its source map to the trace, the line is one of the compiled code.
  if (viteFile && origin.line === sites[0]?.getLineNumber()) origin.line = undefined;
  const evaluation = {
    module: module && resolve(module),
    // Bun has neither this method nor the one for the enclosing line.
    hash: top.getScriptHash?.() ?? "",
    run: (!isInNext && requireFrom(process.execPath).cache[file]) || currentTurn(),
    isTopLevel: isInNext || top.getEnclosingLineNumber?.() === 1,
    isInNext,
    savedAt: viteFile === undefined ? undefined : savedAtOf(viteFile),
  };
  evaluations.set(origin, evaluation);
  return evaluation;
}

/** Whether a development server's file has gone since this run, or, under Vite, has been saved again. */
export function hasLostItsFile({ module, isInNext, savedAt }: Evaluation): boolean {
  if (module === undefined) return false;
  if (savedAt !== undefined) return savedAt !== savedAtOf(module);
  return isInNext && process.env.NODE_ENV === "development" && !existsSync(module);
}

/**
 * What a second declaration of a key is. "Unsure" is for another file in a development server: the key
 * may have moved there from a file that has not been evaluated again yet.
 */
export function compareDeclarations(
  first: Origin,
  second: Origin,
  haveSameOptions: () => boolean,
): "repeat" | "duplicate" | "unsure" {
  const before = evaluationOf(first);
  const now = evaluationOf(second);
  if (!before || !now) return "duplicate";
  const isSameRun = before.run === now.run;
  if (!before.module || !now.module)
    return !isSameRun && haveSameOptions() ? "repeat" : "duplicate";
  if (!isSameRun && hasLostItsFile(before)) return "repeat";
  const mayReload = now.isInNext || now.savedAt !== undefined;
  if (before.module !== now.module) return mayReload && !isSameRun ? "unsure" : "duplicate";
  const isRepeat = before.hash !== now.hash || (!isSameRun && before.isTopLevel && now.isTopLevel);
  return isRepeat ? "repeat" : "duplicate";
}
