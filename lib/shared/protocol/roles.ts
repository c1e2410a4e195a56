/** From the most rights to the fewest. */
export const ROLES = ["admin", "operator", "viewer", "member"] as const;
export type Role = (typeof ROLES)[number];

/** A role that is not known, as after an edit of the database by hand, has no rights. */
export function hasRole({ role }: { role: Role }, minRole: Role): boolean {
  const rank = ROLES.indexOf(role);
  return rank >= 0 && rank <= ROLES.indexOf(minRole);
}

/** Each includes those before it. */
export const RIGHTS = ["read", "change", "approve"] as const;
export type Right = (typeof RIGHTS)[number];

/** A right to a part of a registry. With neither `owner` nor `group`, it covers every layer. */
export interface Grant {
  registry: string;
  /** Only this section, with the sections inside it. */
  section?: string | undefined;
  /** Only this owner's layer. */
  owner?: string | undefined;
  /** Only this group, the groups inside it, and their owners. */
  group?: string | undefined;
  may: Right;
}
