import { realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { glob } from "tinyglobby";
import { withDeadline } from "../model/deadline.ts";
import { messageOf } from "../model/error.ts";
import type { Problem } from "../model/replies.ts";
import type { Catalog } from "./catalog.ts";
import { allOrNothing } from "./journal.ts";
import type { ModuleLoader } from "./module-loader.ts";
import { lineOf } from "./origin.ts";

const LOAD_SECONDS = 30;
const IGNORED = ["**/*.{test,spec,test-d,d}.*", "**/__tests__/**", "**/node_modules/**"];

/** The files that match, relative to the root, in an order that is the same on every machine. */
export async function findFiles(root: string, patterns: readonly string[]): Promise<string[]> {
  return (await glob(patterns, { cwd: root, ignore: IGNORED, expandDirectories: false })).sort();
}

/** Loads the files into the catalog. One that throws registers nothing and becomes a problem. */
export async function loadFiles(
  catalog: Catalog,
  files: readonly string[],
  load: ModuleLoader,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const file of files) {
    let path = join(catalog.root, file);
    try {
      // Imports resolve symbolic links, and a file must have one identity to be loaded once.
      path = realpathSync(path);
      await catalog.collect(() => allOrNothing(() => withDeadline(() => load(path), LOAD_SECONDS)));
    } catch (error) {
      problems.push({ kind: "file", file, ...describeFailure(error, catalog.root, path) });
    }
  }
  return problems;
}

function describeFailure(error: unknown, root: string, path: string) {
  const text = messageOf(error).replace(/\nRequire stack:[\s\S]*/, "");
  // jiti reports a syntax error's place at the end of the message.
  const [, syntaxError, line] =
    text
      .split(path)
      .join("\0")
      .match(/^(.*?)\s*\0:(\d+):\d+$/s) ?? [];
  return {
    message: (syntaxError ?? text).replaceAll(root + sep, "").replace(/\s+/g, " "),
    line: line ? Number(line) : lineOf(error, path),
  };
}
