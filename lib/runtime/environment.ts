import { existsSync, realpathSync, statSync } from "node:fs";
import { isIP } from "node:net";
import { resolve } from "node:path";
import { DialboardError } from "../model/error.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** Where a project and its data are, and the keys to that data. */
export interface Location {
  root: string;
  dataDir: string;
  secret: string | undefined;
  oldSecret: string | undefined;
}

export interface ServerConfig {
  host: string;
  port: number;
  publicUrl: string | undefined;
  /** Undefined keeps the history for ever. */
  historyDays: number | undefined;
}

const SHORTEST_SECRET = 32;

function wrong(message: string): DialboardError {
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

export function readLocation(env: Variables, givenRoot?: string): Location {
  const root = readRoot(env, givenRoot);
  if (env.DIALBOARD_DATABASE_URL) {
    throw wrong("DIALBOARD_DATABASE_URL is set, but this version only runs on SQLite. Unset it.");
  }
  const secret = env.DIALBOARD_SECRET || undefined;
  if (secret && secret.length < SHORTEST_SECRET) {
    throw wrong(`DIALBOARD_SECRET must be at least ${SHORTEST_SECRET} characters long.`);
  }
  return {
    root,
    dataDir: resolve(root, env.DIALBOARD_DATA_DIR || ".dialboard"),
    secret,
    oldSecret: env.DIALBOARD_OLD_SECRET || undefined,
  };
}

export function readServerConfig(env: Variables): ServerConfig {
  const port = env.PORT || "3000";
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) {
    throw wrong(`PORT must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  }
  const host = env.DIALBOARD_HOST || "127.0.0.1";
  if (!isIP(host) && !/^[\w.-]+$/.test(host)) {
    throw wrong(
      `DIALBOARD_HOST must be an IP address or a host name, not ${JSON.stringify(host)}.`,
    );
  }
  const days = env.DIALBOARD_HISTORY_DAYS || undefined;
  if (days && !/^[1-9]\d{0,4}$/.test(days)) {
    throw wrong(
      `DIALBOARD_HISTORY_DAYS must be a number from 1 to 99999, not ${JSON.stringify(days)}.`,
    );
  }
  const publicUrl = env.DIALBOARD_URL ? readOrigin(env.DIALBOARD_URL) : undefined;
  return {
    host,
    port: Number(port),
    publicUrl,
    historyDays: days === undefined ? undefined : Number(days),
  };
}

function readOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw wrong(
    "DIALBOARD_URL must be an address with no path, such as https://settings.example.com.",
  );
}
