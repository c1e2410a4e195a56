import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { DialboardError } from "../errors/dialboard-error.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** Where a project and its data are, and the keys to that data. */
export interface ProjectOptions {
  root: string;
  dataDir: string;
  /** Without it, the data is in a SQLite file in the data folder. */
  databaseUrl: string | undefined;
  secret: string | undefined;
  oldSecret: string | undefined;
}

const MIN_SECRET_LENGTH = 32;

export function wrong(message: string): DialboardError {
  return new DialboardError("bad_configuration", message);
}

/** In this file, as in a shell, a variable that is empty counts as unset. */
export function readRoot(env: Variables, givenRoot?: string): string {
  const candidates = {
    "--root": givenRoot,
    PROJECT_ROOT: env.PROJECT_ROOT,
    BASE_DIR: env.BASE_DIR,
  };
  const [source, path = "."] = Object.entries(candidates).find(([, value]) => value) ?? [];
  if (!existsSync(path) || !statSync(path).isDirectory()) {
    throw wrong(`${source} must name a folder, and ${JSON.stringify(path)} is not one.`);
  }
  return realpathSync(path);
}

export function readProjectOptions(env: Variables, givenRoot?: string): ProjectOptions {
  const root = readRoot(env, givenRoot);
  const databaseUrl = env.DIALBOARD_DATABASE_URL || undefined;
  if (databaseUrl && !/^postgres(ql)?:\/\//.test(databaseUrl))
    throw wrong("DIALBOARD_DATABASE_URL must start with postgres://. For SQLite, leave it unset.");
  // A part of the password would be taken for the host.
  if (databaseUrl && /\/\/[^/?#]*[/?#][^=]*@/.test(databaseUrl))
    throw wrong(
      'In DIALBOARD_DATABASE_URL, percent-encode the password: "/" as %2F, "?" as %3F, "#" as %23.',
    );
  const secret = env.DIALBOARD_SECRET || undefined;
  if (databaseUrl && !secret) {
    throw wrong(
      'PostgreSQL needs DIALBOARD_SECRET, the same for every server. "openssl rand -base64 32" makes one.',
    );
  }
  if (secret && secret.length < MIN_SECRET_LENGTH) {
    throw wrong(`DIALBOARD_SECRET must be at least ${MIN_SECRET_LENGTH} characters long.`);
  }
  return {
    root,
    dataDir: resolve(root, env.DIALBOARD_DATA_DIR || ".dialboard"),
    databaseUrl,
    secret,
    oldSecret: env.DIALBOARD_OLD_SECRET || undefined,
  };
}
