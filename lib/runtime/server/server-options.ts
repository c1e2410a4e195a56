import type { OidcConfig } from "../../access/sso/oidc.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import type { SiteInfo } from "../../shared/protocol/page-replies.ts";
import type { ProjectOptions, Variables } from "../project/project-options.ts";
import { readProjectOptions, splitList } from "../project/project-options.ts";
import { BASE_PATH } from "./base-path.ts";
import { readBranding } from "./branding-options.ts";
import { readOidc } from "./oidc-options.ts";

/** Everything needed to create a server, except its definitions. */
export interface ServerOptions extends ProjectOptions, ApiOptions {}

export interface ApiOptions {
  /** The public origin. */
  url?: string | undefined;
  /** The path that everything is served under, or nothing. */
  basePath?: string;
  site?: SiteInfo;
  /** Undefined keeps the history for ever. */
  historyDays?: number | undefined;
  corsOrigins?: readonly string[];
  returnOrigins?: readonly string[];
  oidc?: OidcConfig | undefined;
  /** Requests a second for each caller. */
  rateLimit?: number | undefined;
}

/** Reads the options from environment variables. `root` is the value of `--root`. */
export function readServerOptions(env: Variables, root?: string): ServerOptions {
  const { origin, basePath } = splitPublicUrl(env.DIALBOARD_URL);
  const api = readApiOptions({ ...env, DIALBOARD_URL: origin });
  return { ...readProjectOptions(env, root), ...api, basePath };
}

function splitPublicUrl(text: string | undefined) {
  if (!text) return { origin: undefined, basePath: "" };
  const [, origin = "", path = ""] = /^(https?:\/\/[^/?#]+)(.*)$/is.exec(text) ?? [];
  if (!origin || !BASE_PATH.test(path)) throw setupError("wrong_public_url");
  return { origin, basePath: path.replace(/\/$/, "") };
}

export function readApiOptions(env: Variables): ApiOptions & { site: SiteInfo } {
  const origins = (name: string) =>
    splitList(env[name]).map((each) => readOrigin(name, each, true));
  return {
    url: env.DIALBOARD_URL ? readOrigin("DIALBOARD_URL", env.DIALBOARD_URL) : undefined,
    historyDays: readHistoryDays(env),
    rateLimit: readCount(env, "DIALBOARD_RATE_LIMIT", 999_999),

    corsOrigins: origins("DIALBOARD_CORS_ORIGINS"),
    returnOrigins: origins("DIALBOARD_RETURN_ORIGINS"),
    oidc: readOidc(env),
    site: readBranding(env),
  };
}

export const readHistoryDays = (env: Variables) => readCount(env, "DIALBOARD_HISTORY_DAYS", 99_999);

function readCount(env: Variables, name: string, max: number): number | undefined {
  const text = env[name];
  if (!text) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
  throw setupError("wrong_number", { name, min: 1, max, given: text });
}

function readOrigin(name: string, text: string, isList = false): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` && !text.includes("*"))
    return url.origin;
  throw setupError("wrong_origin", { name, isList });
}
