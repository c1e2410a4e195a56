import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { findRoot } from "./find-root.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** The locations of a project and its data, and the encryption keys. */
export interface ProjectOptions {
  root: string;
  dataDir: string;
  /** Without it, the data is in a SQLite file in the data folder. */
  databaseUrl: string | undefined;
  secret: string | undefined;
  oldSecret: string | undefined;
}

const MIN_SECRET_LENGTH = 32;

/** In this file, as in a shell, a variable that is empty counts as unset. */
export function readRoot(env: Variables, givenRoot?: string): string {
  const candidates = {
    "--root": givenRoot,
    PROJECT_ROOT: env.PROJECT_ROOT,
    BASE_DIR: env.BASE_DIR,
  };
  const [source, path = findRoot(process.cwd())] =
    Object.entries(candidates).find(([, value]) => value) ?? [];
  if (!existsSync(path) || !statSync(path).isDirectory()) {
    throw setupError("root_not_a_folder", { name: source, given: path });
  }
  return realpathSync(path);
}

export function readProjectOptions(env: Variables, givenRoot?: string): ProjectOptions {
  const root = readRoot(env, givenRoot);
  const databaseUrl = env.DIALBOARD_DATABASE_URL || undefined;
  if (databaseUrl && !/^postgres(ql)?:\/\//.test(databaseUrl))
    throw setupError("wrong_database_url");
  // With an unencoded "/", "?" or "#", part of the password would be parsed as the host.
  if (databaseUrl && /\/\/[^/?#]*[/?#][^=]*@/.test(databaseUrl))
    throw setupError("unencoded_password");
  const secret = env.DIALBOARD_SECRET || undefined;
  if (databaseUrl && !secret) {
    throw setupError("postgres_needs_secret");
  }
  if (secret && secret.length < MIN_SECRET_LENGTH) {
    throw setupError("short_secret", { limit: MIN_SECRET_LENGTH });
  }
  return {
    root,
    dataDir: resolve(root, env.DIALBOARD_DATA_DIR || ".dialboard"),
    databaseUrl,
    secret,
    oldSecret: env.DIALBOARD_OLD_SECRET || undefined,
  };
}

/** Splits a comma-separated environment variable. */
export function splitList(text = ""): string[] {
  return text
    .split(",")
    .map((each) => each.trim())
    .filter(Boolean);
}
