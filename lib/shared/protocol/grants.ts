import type { Caller } from "./caller.ts";
import type { PlacedLayer } from "./layers.ts";
import { type Grant, hasRole, RIGHTS, type Right } from "./roles.ts";
import { isInSection, PREFERENCES } from "./values.ts";

/** In a role's grant, in place of a name. No registry can be called this. */
export const EVERY_REGISTRY = "*";

/** The owner of the caller's own preferences. A token that acts as no account has none. */
export function ownerIdOf({ id, email, link, host }: Caller): string | undefined {
  return email !== undefined || link || host ? id : undefined;
}

export function grantsOfRole(holder: Pick<Caller, "role">): Grant[] {
  if (!hasRole(holder, "viewer")) return [];
  return [{ registry: EVERY_REGISTRY, may: hasRole(holder, "operator") ? "approve" : "read" }];
}

/** The caller's grants for one registry: those of their role, their own preferences, and their own. */
export function grantsOf(caller: Caller, registry: string): Grant[] {
  if (!hasRole(caller, "member") || caller.registries?.includes(registry) === false) return [];
  const grants = grantsOfRole(caller);
  const owner = registry === PREFERENCES ? ownerIdOf(caller) : undefined;
  if (owner !== undefined) grants.push({ registry, owner, may: "change" });
  return caller.grants
    ? [...grants, ...caller.grants.filter((each) => each.registry === registry)]
    : grants;
}

export const givesRight = ({ may }: Grant, right: Right) =>
  RIGHTS.indexOf(may) >= RIGHTS.indexOf(right);

export function coversLayer(grant: Grant, { owner, group, groups }: PlacedLayer): boolean {
  if (grant.owner !== undefined) return grant.owner === owner;
  return (
    grant.group === undefined || grant.group === group || (groups?.includes(grant.group) ?? false)
  );
}

/** The sections in which the caller has a right in this layer. Undefined stands for the whole registry. */
export function sectionsFor(
  caller: Caller,
  right: Right,
  layer: PlacedLayer,
): (string | undefined)[] {
  return grantsOf(caller, layer.registry)
    .filter((grant) => givesRight(grant, right) && coversLayer(grant, layer))
    .map(({ section }) => section);
}

/** Whether the caller may do this to an entry or a section in this layer. Without `key`, to all of the layer. */
export function may(caller: Caller, right: Right, layer: PlacedLayer, key?: string): boolean {
  return sectionsFor(caller, right, layer).some((section) =>
    key === undefined ? section === undefined : isInSection(key, section),
  );
}

/** Whether the caller may do this to any entry in this layer. */
export const maySome = (caller: Caller, right: Right, layer: PlacedLayer) =>
  sectionsFor(caller, right, layer).length > 0;

/** The sections whose definitions the caller may see. Everybody may see those of the preferences. */
export function sectionsInSight(caller: Caller, registry: string): (string | undefined)[] {
  const isOpen =
    registry === PREFERENCES &&
    hasRole(caller, "member") &&
    caller.registries?.includes(registry) !== false;
  return isOpen ? [undefined] : grantsOf(caller, registry).map(({ section }) => section);
}

export const maySeeRegistry = (caller: Caller, registry: string) =>
  sectionsInSight(caller, registry).length > 0;

/** Whether a registry is among those that the caller manages, and not only that of their own preferences. */
export const manages = (caller: Caller, registry: string) =>
  hasRole(caller, "viewer") ||
  (caller.grants?.some((grant) => grant.registry === registry) ?? false);

/** Whether the caller may change an entry in some layer other than their own preferences. */
export function mayChangeSomewhere(caller: Caller, registry: string, key: string): boolean {
  const grants = [
    ...grantsOfRole(caller),
    ...(caller.grants?.filter((grant) => grant.registry === registry) ?? []),
  ];
  return grants.some(({ may, section }) => may !== "read" && isInSection(key, section));
}

/** Whether the caller may change the groups of some part of a registry. */
export const mayArrangeGroups = (caller: Caller, registry: string) =>
  grantsOf(caller, registry).some(({ may, owner }) => may !== "read" && owner === undefined);

/** Whether the caller gets the admin pages, for everything or for a part. */
export const isStaff = (caller: Caller) =>
  hasRole(caller, "viewer") || (hasRole(caller, "member") && caller.grants !== undefined);
