import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "dotenv";
import { expand } from "dotenv-expand";
import { isFile } from "../../catalog/loader/project-config.ts";
import { readRoot, type Variables } from "./project-options.ts";

/** In an application's `.env`, these are about the application. */
const IGNORED = ["PORT", "BASE_DIR", "NODE_ENV"];

/** The files that Next reads, with the one that wins first. */
function envFileNames(nodeEnv: string | undefined): string[] {
  const mode = nodeEnv === "production" || nodeEnv === "test" ? nodeEnv : "development";
  return [`.env.${mode}.local`, ...(mode === "test" ? [] : [".env.local"]), `.env.${mode}`, ".env"];
}

function withFolder(env: Variables, folder: string): Variables {
  const texts = envFileNames(env.NODE_ENV)
    .map((name) => join(folder, name))
    .filter(isFile)
    .map((file) => readFileSync(file, "utf8"));
  const parsed: Record<string, string> = Object.assign({}, ...texts.reverse().map(parse));
  const defined = Object.entries(env).flatMap(([name, value]): [string, string][] =>
    value === undefined ? [] : [[name, value]],
  );
  // It writes into `processEnv`, which is therefore a copy.
  const expanded = expand({ parsed, processEnv: Object.fromEntries(defined) }).parsed ?? {};
  for (const name of IGNORED) delete expanded[name];
  return { ...expanded, ...Object.fromEntries(defined) };
}

/**
 * The environment, filled in from the project's `.env` files. If no root is given, those of the
 * working directory come first, since in a workspace they are the application's.
 */
export function withEnvFiles(env: Variables, givenRoot?: string): Variables {
  const local = givenRoot || env.PROJECT_ROOT || env.BASE_DIR ? env : withFolder(env, ".");
  return withFolder(local, readRoot(local, givenRoot));
}
