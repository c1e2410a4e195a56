import type { Visitor } from "../auth/sessions.ts";
import { callerOfToken } from "../auth/tokens.ts";
import { DialboardError } from "../model/error.ts";
import {
  type Caller,
  hasRole,
  mayRead,
  maySeeRegistry,
  mayWrite,
  type Role,
} from "../model/roles.ts";
import type { Request } from "../operations/preview.ts";
import { findRegistry } from "../settings/definitions.ts";
import type { Author } from "../store/log.ts";
import type { ApiContext } from "./context.ts";
import { queryParam } from "./input.ts";

/** The server sets this header on every request, over anything that the client sent. */
export const ADDRESS_HEADER = "x-dialboard-address";

export function visitorOf({ req }: ApiContext): Visitor {
  return { headers: req.raw.headers, address: req.header(ADDRESS_HEADER) ?? "" };
}

/** Other schemes are ignored: a proxy in front may use Basic for a sign-in of its own. */
function bearerToken({ req }: ApiContext): string | undefined {
  return /^Bearer\b\s*(.*)$/i.exec(req.header("authorization") ?? "")?.[1];
}

export function usesToken(c: ApiContext): boolean {
  return bearerToken(c) !== undefined;
}

/** Browsers say where a write comes from. A client that says nothing is no browser, so no victim. */
export function checkOrigin({ req, env }: ApiContext): void {
  const origin = req.header("origin");
  const isOwn =
    origin === undefined
      ? ["same-origin", undefined].includes(req.header("sec-fetch-site"))
      : origin === (env.publicUrl ?? `http://${req.header("host")}`);
  if (isOwn) return;
  throw new DialboardError(
    "bad_origin",
    `This request came from ${origin ?? "another site"}, which is not Dialboard's address. ` +
      "If that is its public address, set DIALBOARD_URL to it.",
  );
}

/** The caller, who must have at least this role. Every route but the public ones starts here. */
export async function requireRole(c: ApiContext, least: Role): Promise<Caller> {
  const token = bearerToken(c);
  if (token === undefined && c.req.method !== "GET" && c.req.method !== "HEAD") checkOrigin(c);
  const caller = await (token === undefined
    ? c.env.sessions.callerOf(c.req.raw.headers)
    : callerOfToken(c.env.db, token));
  if (!hasRole(caller, least)) throw forbidden(caller, "do this");
  return caller;
}

/** The registry in the path, if the caller may know about it. */
export async function requireRegistryName(c: ApiContext, least: Role = "member") {
  const caller = await requireRole(c, least);
  const name = c.req.param("registry") ?? "";
  if (!maySeeRegistry(caller, name)) throw forbidden(caller, "see this registry");
  return { caller, name };
}

/** The same, for routes that only a settings registry has. */
export async function requireRegistry(c: ApiContext, least: Role = "member") {
  const { caller, name } = await requireRegistryName(c, least);
  return { caller, registry: findRegistry(c.env.definitions(), name) };
}

/** The layer that the path and `?owner=` address, if the caller may read or write it. */
export async function requireScope(c: ApiContext, action: "read" | "change") {
  const { caller, registry } = await requireRegistry(c);
  const owner = queryParam(c, "owner");
  const may = action === "read" ? mayRead : mayWrite;
  if (!may(caller, { registry: registry.name, owner })) {
    throw forbidden(caller, `${action} these values`);
  }
  return { caller, registry, owner, author: authorOf(c, caller) };
}

export function authorOf(c: ApiContext, { id, email, name }: Caller): Author {
  return { id, name: email ?? name, via: usesToken(c) ? "token" : "ui" };
}

export function operationRequest(
  c: ApiContext,
  caller: Caller,
  options: Omit<Request, "author" | "audience">,
): Request {
  return { ...options, author: authorOf(c, caller), audience: "http" };
}

function forbidden({ role }: Caller, action: string): DialboardError {
  return new DialboardError("forbidden", `The role "${role}" may not ${action}.`);
}
