import type { Caller } from "./replies.ts";

/** From the most rights to the fewest. */
export const ROLES = ["admin", "operator", "viewer", "member"] as const;
export type Role = (typeof ROLES)[number];

/** A role that is not known, as after an edit of the database by hand, has no rights. */
export function hasRole({ role }: { role: Role }, minRole: Role): boolean {
  const rank = ROLES.indexOf(role);
  return rank >= 0 && rank <= ROLES.indexOf(minRole);
}

/** The owner of the caller's own preferences. A token that acts as no account has none. */
export function ownerIdOf({ id, email, link, host }: Caller): string | undefined {
  return email !== undefined || link || host ? id : undefined;
}
