import { PREFERENCES, type Scope } from "./values.ts";

/** From the most rights to the fewest. */
export const ROLES = ["admin", "operator", "viewer", "member"] as const;
export type Role = (typeof ROLES)[number];

/** Whoever is making a request: an account, or a token. */
export interface Caller {
  /** The account's id, or the token's if it acts as no account. */
  id: string;
  role: Role;
  name: string;
  /** Present if the caller is an account, or acts as one. */
  email?: string;
  /** Only a token can have this grant. */
  secrets?: true;
}

export function hasRole({ role }: { role: Role }, least: Role): boolean {
  return ROLES.indexOf(role) <= ROLES.indexOf(least);
}

function isOwnPreferences(caller: Caller, { registry, owner }: Scope): boolean {
  return caller.email !== undefined && registry === PREFERENCES && owner === caller.id;
}

export function maySeeRegistry(caller: Caller, registry: string): boolean {
  return hasRole(caller, "viewer") || registry === PREFERENCES;
}

export function mayRead(caller: Caller, scope: Scope): boolean {
  return hasRole(caller, "viewer") || isOwnPreferences(caller, scope);
}

export function mayWrite(caller: Caller, scope: Scope): boolean {
  return hasRole(caller, "operator") || isOwnPreferences(caller, scope);
}
