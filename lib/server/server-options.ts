import { BlockList, isIP } from "node:net";
import type { OidcConfig } from "../auth/oidc.ts";
import { setupError } from "../errors/setup-errors.ts";
import type { Variables } from "../project/project-options.ts";
import { ROLES, type Role } from "../protocol/roles.ts";

/** What the API needs to know of its surroundings. */
export interface RuntimeConfig {
  publicUrl?: string | undefined;
  /** Undefined keeps the history for ever. */
  historyDays?: number | undefined;
  corsOrigins?: readonly string[];
  returnOrigins?: readonly string[];
  oidc?: OidcConfig | undefined;
  rateLimit?: number | undefined;
}

const REQUEST_LOGS = ["none", "changes", "all"] as const;

export interface ServerConfig extends RuntimeConfig {
  host: string;
  port: number;
  /** The addresses whose forwarded headers are believed. */
  trustedProxies: BlockList | undefined;
  requestLog: (typeof REQUEST_LOGS)[number];
}

export function readServerConfig(env: Variables): ServerConfig {
  const port = env.PORT || "3000";
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) {
    throw setupError("wrong_number", { name: "PORT", min: 0, max: 65535, given: port });
  }
  const host = env.DIALBOARD_HOST || "127.0.0.1";
  if (!isIP(host) && !/^[\w.-]+$/.test(host)) {
    throw setupError("wrong_host", { given: host });
  }
  const requestLog = REQUEST_LOGS.find((each) => each === (env.DIALBOARD_REQUEST_LOG || "changes"));
  if (!requestLog)
    throw setupError("wrong_choice", { name: "DIALBOARD_REQUEST_LOG", choices: REQUEST_LOGS });
  const origins = (name: string) => listIn(env[name]).map((each) => readOrigin(name, each, true));
  return {
    host,
    port: Number(port),
    publicUrl: env.DIALBOARD_URL ? readOrigin("DIALBOARD_URL", env.DIALBOARD_URL) : undefined,
    historyDays: readCount(env, "DIALBOARD_HISTORY_DAYS", 99_999),
    rateLimit: readCount(env, "DIALBOARD_RATE_LIMIT", 999_999),
    trustedProxies: readProxies(listIn(env.DIALBOARD_TRUSTED_PROXIES)),
    requestLog,
    corsOrigins: origins("DIALBOARD_CORS_ORIGINS"),
    returnOrigins: origins("DIALBOARD_RETURN_ORIGINS"),
    oidc: readOidc(env),
  };
}

function readCount(env: Variables, name: string, max: number): number | undefined {
  const text = env[name];
  if (!text) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
  throw setupError("wrong_number", { name, min: 1, max, given: text });
}

function readProxies(ranges: string[]): BlockList | undefined {
  if (ranges.length === 0) return undefined;
  const proxies = new BlockList();
  for (const range of ranges) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    const [family, width] =
      isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
    if (!isIP(address) || Number(bits) > width) {
      throw setupError("wrong_proxy", { given: range });
    }
    proxies.addSubnet(address, Number(bits ?? width), family);
  }
  return proxies;
}

function listIn(text = ""): string[] {
  return text
    .split(",")
    .map((each) => each.trim())
    .filter(Boolean);
}

function readOrigin(name: string, text: string, isList = false): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` && !text.includes("*"))
    return url.origin;
  throw setupError("wrong_origin", { name, isList });
}

function readOidc(env: Variables): OidcConfig | undefined {
  if (!Object.entries(env).some(([name, value]) => value && name.startsWith("DIALBOARD_OIDC_")))
    return undefined;
  const optional = (name: string) => env[`DIALBOARD_OIDC_${name}`] || undefined;
  function required(
    name: string,
    messageCode: "sso_needs" | "role_mapping_needs" = "sso_needs",
  ): string {
    const value = optional(name);
    if (value === undefined) throw setupError(messageCode, { name: `DIALBOARD_OIDC_${name}` });
    return value;
  }

  const issuer = required("ISSUER");
  const url = URL.canParse(issuer) ? new URL(issuer) : undefined;
  const isLocal =
    url?.protocol === "http:" && ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname);
  if (!url || (url.protocol !== "https:" && !isLocal)) throw setupError("wrong_issuer");
  const scopes = (optional("SCOPES") ?? "email profile").split(/[\s,]+/);
  const mapsRoles = optional("ROLE_CLAIM") ?? optional("ROLES");
  return {
    issuer: url.href,
    clientId: required("CLIENT_ID"),
    clientSecret: optional("CLIENT_SECRET"),
    name: optional("NAME") ?? "single sign-on",
    scopes: [...new Set(["openid", ...scopes])].join(" ").trim(),
    ownerClaim: optional("OWNER_CLAIM") ?? "sub",
    roles: mapsRoles
      ? {
          claim: required("ROLE_CLAIM", "role_mapping_needs"),
          byValue: new Map(listIn(required("ROLES", "role_mapping_needs")).map(readRolePair)),
        }
      : undefined,
  };
}

function readRolePair(pair: string): [string, Role] {
  const [, value, name] = /^(.+?)\s*=\s*(\w+)$/.exec(pair) ?? [];
  const role = ROLES.find((each) => each === name);
  if (value && role) return [value, role];
  throw setupError("wrong_role_mapping", { roles: ROLES, given: pair });
}
