import { z } from "zod";
import type { OidcConfig } from "../../access/sso/oidc.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { grantsInput } from "../../shared/input/grant-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { ROLES, type Role } from "../../shared/protocol/roles.ts";
import type { Variables } from "../project/project-options.ts";
import { splitList } from "../project/project-options.ts";

/** Single sign-on, if any `DIALBOARD_OIDC_` variable is set. */
export function readOidc(env: Variables): OidcConfig | undefined {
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
  const grants = optional("GRANTS");
  const mapsRoles = optional("ROLES") ?? (grants ? undefined : optional("ROLE_CLAIM"));
  const groups = splitList(optional("ALLOWED_GROUPS") ?? "");
  const trustEmails = optional("TRUST_EMAILS") ?? "false";
  if (!["true", "false"].includes(trustEmails)) throw setupError("wrong_trust_emails");
  return {
    trustEmails: trustEmails === "true",
    allowedDomains: splitList(optional("ALLOWED_DOMAINS") ?? "").map((each) =>
      each.replace(/^@/, "").toLowerCase(),
    ),
    allowedGroups:
      groups.length > 0
        ? { claim: optional("GROUP_CLAIM") ?? optional("ROLE_CLAIM") ?? "groups", values: groups }
        : undefined,
    issuer: url.href,
    clientId: required("CLIENT_ID"),
    clientSecret: optional("CLIENT_SECRET"),
    name: optional("NAME") ?? "single sign-on",
    scopes: [...new Set(["openid", ...scopes])].join(" ").trim(),
    ownerClaim: optional("OWNER_CLAIM") ?? "sub",
    grants: grants
      ? { claim: required("ROLE_CLAIM", "role_mapping_needs"), byValue: readGrantMapping(grants) }
      : undefined,
    roles: mapsRoles
      ? {
          claim: required("ROLE_CLAIM", "role_mapping_needs"),
          byValue: new Map(splitList(required("ROLES", "role_mapping_needs")).map(readRolePair)),
        }
      : undefined,
  };
}

function readGrantMapping(text: string) {
  try {
    return new Map(
      Object.entries(
        parseInput(z.record(z.string(), grantsInput), JSON.parse(text), { name: "grants" }),
      ),
    );
  } catch (cause) {
    throw setupError("wrong_grant_mapping", { reason: messageOf(cause) }, { cause });
  }
}

function readRolePair(pair: string): [string, Role] {
  const [, value, name] = /^(.+?)\s*=\s*(\w+)$/.exec(pair) ?? [];
  const role = ROLES.find((each) => each === name);
  if (value && role) return [value, role];
  throw setupError("wrong_role_mapping", { roles: ROLES, given: pair });
}
