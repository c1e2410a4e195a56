// What a provider's claims say about a person: who they are, their role, and whether they may come in.

import { z } from "zod";
import { ownerId } from "../../shared/input/storable-text.ts";
import { own } from "../../shared/json/json.ts";
import { hasProperties } from "../../shared/json/property.ts";
import type { Grant } from "../../shared/protocol/roles.ts";
import { ROLES, type Role } from "../../shared/protocol/roles.ts";
import type { SsoFailure } from "../../shared/protocol/sso-failures.ts";
import { displayName, email } from "../accounts/account-input.ts";

export interface ClaimOptions {
  ownerClaim: string;
  /** Roles by the claim's values. Without it, admins give out roles. */
  roles: { claim: string; byValue: ReadonlyMap<string, Role> } | undefined;
  /** Grants by the claim's values. Without it, admins give out grants. */
  grants: { claim: string; byValue: ReadonlyMap<string, readonly Grant[]> } | undefined;
  /** Counts every email as verified, for a provider at which people can't choose their own. */
  trustEmails: boolean;
  /** If there are any, only people with a verified email in one of them are admitted. */
  allowedDomains: readonly string[];
  allowedGroups: { claim: string; values: readonly string[] } | undefined;
}

export type Claims = Record<string, unknown>;

const identitySchema = z.object({
  owner: z.union([ownerId, z.int().transform(String)]),
  email,
  name: displayName.optional().catch(undefined),
});

export interface OidcIdentity extends z.output<typeof identitySchema> {
  subject: string;
  role: Role | undefined;
  grants: Grant[] | undefined;
  /** Undefined if the provider does not say. */
  isEmailVerified: boolean | undefined;
  /** False if the owner id is an email that may be somebody else's. */
  mayTakeOwner: boolean;
}

/** The message is for the log, and `failure` for the person. */
export class SsoRefusal extends Error {
  readonly failure: SsoFailure;

  constructor(failure: SsoFailure, message: string) {
    super(message);
    this.failure = failure;
  }
}

const ownClaim = (parent: unknown, name: string) =>
  hasProperties(parent) ? own(parent, name) : undefined;

/** A claim's name may hold dots, as a URL does, or be a path into an object. */
export function claimAt(claims: Claims, name: string): unknown {
  return own(claims, name) ?? name.split(".").reduce<unknown>(ownClaim, claims);
}

/** The claims that decide what somebody may do. */
export function accessClaims({ roles, grants, allowedGroups }: ClaimOptions): string[] {
  return [...new Set([roles?.claim ?? [], grants?.claim ?? [], allowedGroups?.claim ?? []].flat())];
}

function valuesOf(claims: Claims, name: string): string[] {
  const values = claimAt(claims, name);
  // Entra leaves out a long list of groups, and says where to fetch it.
  const isLeftOut = ownClaim(claims._claim_names, name) ?? (name === "groups" && claims.hasgroups);
  if (values === undefined && isLeftOut)
    throw new SsoRefusal(
      "too_many_groups",
      `The provider left out the claim "${name}", because it is too long. Have it send only the groups that are assigned to the application, or use app roles.`,
    );
  return [values ?? []].flat().map(String);
}

/** Some providers send the flag as text. `xms_edov` is Entra's. */
function verificationOf(claims: Claims): boolean | undefined {
  const flag = claims.email === undefined ? undefined : (claims.email_verified ?? claims.xms_edov);
  return flag === undefined || flag === null ? undefined : /^(true|1)$/i.test(String(flag));
}

function checkAdmitted(
  options: ClaimOptions,
  claims: Claims,
  address: string,
  isVerified: boolean | undefined,
) {
  const { allowedDomains, allowedGroups } = options;
  if (
    allowedGroups &&
    !valuesOf(claims, allowedGroups.claim).some((each) => allowedGroups.values.includes(each))
  )
    throw new SsoRefusal(
      "not_allowed",
      `The claim "${allowedGroups.claim}" has none of the allowed groups.`,
    );
  if (allowedDomains.length === 0) return;
  // A private Google account may have a company's address, and keep it after leaving the company.
  const domain = claims.iss === "https://accounts.google.com" ? claims.hd : address.split("@")[1];
  if (!allowedDomains.includes(String(domain).toLowerCase()))
    throw new SsoRefusal("not_allowed", "The account is in none of the allowed domains.");
  if (!isVerified)
    throw new SsoRefusal(
      "unverified",
      "A domain counts only if the provider has verified the email.",
    );
}

/** Throws an `SsoRefusal` if a claim is missing, or the person is not admitted. */
export function identityFrom(options: ClaimOptions, claims: Claims): OidcIdentity {
  const { ownerClaim, roles, grants, trustEmails } = options;
  const { data, error } = identitySchema.safeParse({
    name: claims.name,
    // Entra sends no email for a person without a mailbox, but the sign-in name has that form.
    email: claims.email ?? claims.preferred_username,
    owner: claimAt(claims, ownerClaim),
  });
  if (error) {
    const names = error.issues.map(({ path }) => (path[0] === "owner" ? ownerClaim : path[0]));
    throw new SsoRefusal("claims", `These claims are missing or malformed: ${names.join(", ")}.`);
  }
  const isEmailVerified = trustEmails || verificationOf(claims);
  checkAdmitted(options, claims, data.email, isEmailVerified);
  const granted = roles && valuesOf(claims, roles.claim).map((value) => roles.byValue.get(value));
  const repeatsEmail = ownerClaim !== "sub" && data.owner.toLowerCase() === data.email;
  return {
    ...data,
    subject: JSON.stringify([claims.iss, claims.sub]),
    role: granted && (ROLES.find((each) => granted.includes(each)) ?? "member"),
    grants:
      grants &&
      [...new Set(valuesOf(claims, grants.claim))].flatMap(
        (value) => grants.byValue.get(value) ?? [],
      ),
    isEmailVerified,
    mayTakeOwner:
      ownerClaim === "email"
        ? isEmailVerified === true
        : !(repeatsEmail && isEmailVerified === false),
  };
}
