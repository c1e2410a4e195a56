import type { Entry } from "../catalog/compile/compile-entry.ts";
import {
  type Audience,
  findEntry,
  findRegistry,
  limitedTo,
  lookUpEntry,
} from "../catalog/compile/find-entries.ts";
import { type ProposalTimes, proposerFor } from "../proposals/propose.ts";
import { placeFor } from "../settings/groups/reach.ts";
import { showForReader } from "../settings/languages/shown-definitions.ts";
import type { OperationRequest, Proposer } from "../settings/operations/preview.ts";
import type { Project } from "../settings/project.ts";
import type { LayerTarget } from "../settings/read/load-entries.ts";
import type { ChangeSet } from "../settings/write/change-set.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { forbidden } from "../shared/protocol/forbidden.ts";
import {
  isInSection,
  isStaff,
  maySeeRegistry,
  ownerIdOf,
  type PlacedLayer,
  sectionsFor,
  sectionsInSight,
} from "../shared/protocol/grants.ts";
import { hasRole, type Role } from "../shared/protocol/roles.ts";
import type { LayerAddress } from "../shared/protocol/values.ts";
import { type Change, PREFERENCES } from "../shared/protocol/values.ts";
import type { Author } from "../store/rows/change-log.ts";
import type { ApiContext } from "./context.ts";
import { authenticate, identify, usesToken } from "./identify.ts";
import { queryParam } from "./read-request.ts";

/**
 * Returns the caller. The route itself must restrict a limited token or a preference link to the
 * registries that it may access.
 */
export async function requireCaller(c: ApiContext, minRole: Role = "member"): Promise<Caller> {
  const { caller } = await authenticate(c);
  if (!hasRole(caller, minRole)) throw forbidden(caller, "any");
  return caller;
}

/** A caller with at least this role, and no limit to some registries. */
export async function requireRole(c: ApiContext, minRole: Role): Promise<Caller> {
  const caller = await requireCaller(c, minRole);
  if (caller.registries) throw forbidden(caller, "any");
  return caller;
}

/** A caller who gets the admin pages. The route must leave out what is outside their grants. */
export async function requireStaff(c: ApiContext): Promise<Caller> {
  const caller = await requireRole(c, "member");
  if (!isStaff(caller)) throw forbidden(caller, "any");
  return caller;
}

function registryNameFor(
  c: ApiContext,
  caller: Caller,
  name = c.req.param("registry") ?? "",
): string {
  if (!maySeeRegistry(caller, name)) throw forbidden(caller, "see_registry");
  return name;
}

/** The registry in the path, if the caller may know about it. */
export async function requireRegistryName(c: ApiContext, minRole: Role = "member") {
  const caller = await requireCaller(c, minRole);
  const name = registryNameFor(c, caller);
  return { caller, name, audience: limitedTo(sectionsInSight(caller, name)) };
}

/** Like `requireRegistryName`, for routes that only a settings registry has. */
export async function requireRegistry(c: ApiContext, minRole: Role = "member") {
  const { caller, name, audience } = await requireRegistryName(c, minRole);
  return { caller, audience, registry: findRegistry(c.env.definitions(), name) };
}

type AccessKind = "read" | "change";

/** A layer in which the caller may read or change some entries. */
export interface Access extends LayerTarget {
  caller: Caller;
  /** With the request's language. */
  project: Project;
  action: AccessKind;
  placed: PlacedLayer;
  /** The entries that the caller may read there. */
  audience: Audience;
  author: Author;
}

function authorize(
  c: ApiContext,
  caller: Caller,
  action: AccessKind,
  { registry, owner, group }: LayerTarget,
): MaybeAsync<Access> {
  return andThen(placeFor(c.env, caller, { registry: registry.name, owner, group }), (placed) => {
    const readable = sectionsFor(caller, "read", placed);
    if ((action === "read" ? readable : sectionsFor(caller, action, placed)).length === 0)
      throw forbidden(caller, action);
    return {
      project: c.env,
      caller,
      action,
      registry,
      owner,
      group,
      placed,
      audience: limitedTo(readable),
      author: authorOf(c, caller),
    };
  });
}

/** The layer that the path and `?owner=` or `?group=` address. */
export function requireLayer(c: ApiContext, action: AccessKind): MaybeAsync<Access> {
  return andThen(authenticate(c), ({ caller }) => {
    const registry = findRegistry(c.env.definitions(), registryNameFor(c, caller));
    return authorize(c, caller, action, {
      registry,
      owner: queryParam(c, "owner"),
      group: queryParam(c, "group"),
    });
  });
}

/** The layer that a request's body names. */
export async function requireNamedLayer(
  c: ApiContext,
  caller: Caller,
  { registry: name, owner, group }: LayerAddress,
): Promise<Access> {
  const registry = findRegistry(c.env.definitions(), registryNameFor(c, caller, name));
  return authorize(c, caller, "change", { registry, owner, group });
}

/** A key outside the caller's sections is forbidden, whether or not there is such an entry. */
export function requireEntry(
  { caller, action, registry, placed, audience }: Access,
  key: string,
): Entry {
  if (audience === "http" && action === "read") return findEntry(registry, key, audience);
  const current = lookUpEntry(registry, key, audience)?.key ?? key;
  if (!sectionsFor(caller, action, placed).some((section) => isInSection(current, section)))
    throw forbidden(caller, action);
  return findEntry(registry, key, audience);
}

export function changeSetFor(
  { project, caller, registry, owner, group, audience, author }: Access,
  changes: Change[],
): ChangeSet {
  return {
    parts: [{ registry, owner, group, changes }],
    author,
    caller,
    audience,
    showLabel: showForReader(project),
  };
}

export type SiteOrOwn = "site" | "own";

/** The registry "global", or the caller's own preferences. */
export async function requireSiteOrOwn(c: ApiContext, whose: SiteOrOwn, action: AccessKind) {
  const caller = await requireCaller(c);
  const owner = whose === "own" ? ownerIdOf(caller) : undefined;
  if (whose === "own" && owner === undefined) {
    throw requestError("token_without_account");
  }
  const registry = findRegistry(c.env.definitions(), whose === "own" ? PREFERENCES : "global");
  return authorize(c, caller, action, { registry, owner });
}

export function authorOf(c: ApiContext, { id, email, name }: Caller): Author {
  return { id, name: email ?? name, via: usesToken(c) ? "token" : "ui" };
}

export function proposerOf(c: ApiContext, caller: Caller, times?: ProposalTimes): Proposer {
  return async (changeSet, options) => {
    const tokenId = usesToken(c) ? (await identify(c)).id : undefined;
    return proposerFor(c.env, { caller, tokenId }, times)(changeSet, options);
  };
}

export function operationRequest(
  c: ApiContext,
  caller: Caller,
  {
    propose,
    ...options
  }: Omit<OperationRequest, "author" | "audience" | "caller" | "propose"> & { propose: boolean },
): OperationRequest & { caller: Caller } {
  return {
    ...options,
    caller,
    propose: propose ? proposerOf(c, caller) : undefined,
    author: authorOf(c, caller),
    audience: "http",
    showLabel: showForReader(c.env),
  };
}
