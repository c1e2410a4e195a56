import { Access } from "../access/access.ts";
import { makerOfLink } from "../access/tokens/preference-links.ts";
import type { Entry } from "../catalog/compile/compile-entry.ts";
import {
  type Audience,
  findEntry,
  findRegistry,
  lookUpEntry,
} from "../catalog/compile/find-entries.ts";
import type { LayerTarget } from "../catalog/compile/parse-layer.ts";
import { parseLayer } from "../catalog/compile/parse-layer.ts";
import { type ProposalTimes, proposerFor } from "../proposals/propose.ts";
import { showForReader } from "../settings/languages/shown-definitions.ts";
import type { OperationRequest, Proposer } from "../settings/operations/preview.ts";
import type { Project } from "../settings/project.ts";
import type { ChangeSet } from "../settings/write/change-set.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import type { PlacedLayer, RegistryLayer } from "../shared/protocol/layers.ts";
import type { Role } from "../shared/protocol/roles.ts";
import type { LayerAddress } from "../shared/protocol/values.ts";
import { type Change, PREFERENCES } from "../shared/protocol/values.ts";
import type { Author } from "../store/rows/change-log.ts";
import type { ApiContext } from "./context.ts";
import { readCookie } from "./cookies.ts";
import { authenticate, identify, usesHostToken, usesToken } from "./identify.ts";
import { meantGroupsOf } from "./meant-groups.ts";
import { queryParam } from "./read-request.ts";

/**
 * The access of whoever sent the request. The route passes it to whatever it reads or writes, which
 * leaves out or refuses all that is not theirs.
 */
export async function requireAccess(c: ApiContext, minRole: Role = "member"): Promise<Access> {
  const access = new Access(c.env, (await authenticate(c)).caller, meantGroupsOf(c));
  if (!access.hasRole(minRole)) throw access.refusal("any");
  return access;
}

/** A caller with at least this role, and no limit to some registries. */
export async function requireRole(c: ApiContext, minRole: Role): Promise<Access> {
  const access = await requireAccess(c, minRole);
  if (access.isLimitedToRegistries) throw access.refusal("any");
  return access;
}

/** A caller who gets the admin pages. */
export async function requireStaff(c: ApiContext): Promise<Access> {
  const access = await requireRole(c, "member");
  if (!access.isStaff) throw access.refusal("any");
  return access;
}

function requireDefinitions(access: Access, registry: string): Audience {
  const audience = access.definitionsIn(registry);
  if (!audience) throw access.refusal("see_registry");
  return audience;
}

const registryInPath = (c: ApiContext) => c.req.param("registry") ?? "";

/** The registry in the path, if the caller may know about it. */
export async function requireRegistryName(c: ApiContext, minRole: Role = "member") {
  const access = await requireAccess(c, minRole);
  const name = registryInPath(c);
  return { access, name, audience: requireDefinitions(access, name) };
}

/** Like `requireRegistryName`, for routes that only a settings registry has. */
export async function requireRegistry(c: ApiContext, minRole: Role = "member") {
  const { access, name, audience } = await requireRegistryName(c, minRole);
  return { access, audience, registry: findRegistry(c.env.definitions(), name) };
}

type LayerAction = "read" | "change";

/** A layer in which the caller may read or change some entries. */
export interface AllowedLayer extends LayerTarget {
  access: Access;
  /** With the request's language. */
  project: Project;
  action: LayerAction;
  layer: RegistryLayer;
  placed: PlacedLayer;
  /** The entries that the caller may read there. */
  audience: Audience;
  author: Author;
}

function allow(
  c: ApiContext,
  access: Access,
  action: LayerAction,
  target: LayerTarget,
): MaybeAsync<AllowedLayer> {
  const layer = parseLayer(target);
  return andThen(access.place(layer), (placed) => {
    const audience = access.entriesIn("read", placed);
    if (!audience || !access.maySome(action, placed)) throw access.refusal(action);
    const { registry, owner, group } = target;
    const author = authorOf(c, access);
    const allowed = {
      project: c.env,
      access,
      action,
      registry,
      owner,
      group,
      layer,
      placed,
      audience,
      author,
    };
    if (access.meantGroups.length === 0) return allowed;
    return access
      .requireMeantGroups((meant) => meant.registry === registry.name && meant.id === group)
      .then(() => allowed);
  });
}

/** The layer that a request names. */
export function requireNamedLayer(
  c: ApiContext,
  access: Access,
  action: LayerAction,
  { registry: name, owner, group }: LayerAddress,
): MaybeAsync<AllowedLayer> {
  requireDefinitions(access, name);
  return allow(c, access, action, {
    registry: findRegistry(c.env.definitions(), name),
    owner,
    group,
  });
}

/** The layer that the path and `?owner=` or `?group=` name. */
export function requireLayer(c: ApiContext, action: LayerAction): MaybeAsync<AllowedLayer> {
  return andThen(authenticate(c), ({ caller }) =>
    requireNamedLayer(c, new Access(c.env, caller, meantGroupsOf(c)), action, {
      registry: registryInPath(c),
      owner: queryParam(c, "owner"),
      group: queryParam(c, "group"),
    }),
  );
}

/** A key outside the caller's sections is forbidden, whether or not there is such an entry. */
export function requireEntry(
  { access, action, registry, placed, audience }: AllowedLayer,
  key: string,
): Entry {
  if (audience === "http" && action === "read") return findEntry(registry, key, audience);
  const current = lookUpEntry(registry, key, audience)?.key ?? key;
  if (!access.may(action, placed, current)) throw access.refusal(action);
  return findEntry(registry, key, audience);
}

export function changeSetFor(
  { project, access, registry, owner, group, audience, author }: AllowedLayer,
  changes: Change[],
): ChangeSet {
  return {
    parts: [{ registry, owner, group, changes }],
    author,
    access,
    audience,
    showLabel: showForReader(project),
  };
}

export type SiteOrOwn = "site" | "own";

/** The registry "global", or the caller's own preferences. */
export async function requireSiteOrOwn(c: ApiContext, whose: SiteOrOwn, action: LayerAction) {
  const access = await requireAccess(c);
  const owner = whose === "own" ? access.ownerId : undefined;
  if (whose === "own" && owner === undefined) {
    throw requestError("token_without_account");
  }
  const registry = findRegistry(c.env.definitions(), whose === "own" ? PREFERENCES : "global");
  return allow(c, access, action, { registry, owner });
}

export function authorOf(c: ApiContext, { caller }: Access): Author {
  const { id, email, name } = caller;
  const via = usesToken(c) || usesHostToken(c, caller) ? "token" : "ui";
  return { id, name: email ?? name, via };
}

export function proposerOf(c: ApiContext, { caller }: Access, times?: ProposalTimes): Proposer {
  return async (changeSet, options) => {
    const tokenId = usesToken(c) ? (await identify(c)).id : undefined;
    const linkMaker = caller.link && (await makerOfLink(c.env.db, readCookie(c, "link") ?? ""));
    return proposerFor(c.env, { caller, tokenId, linkMaker }, times)(changeSet, options);
  };
}

export function operationRequest(
  c: ApiContext,
  access: Access,
  {
    propose,
    ...options
  }: Omit<OperationRequest, "author" | "audience" | "access" | "propose"> & { propose: boolean },
): OperationRequest {
  return {
    ...options,
    access,
    propose: propose ? proposerOf(c, access) : undefined,
    author: authorOf(c, access),
    audience: "http",
    showLabel: showForReader(c.env),
  };
}
