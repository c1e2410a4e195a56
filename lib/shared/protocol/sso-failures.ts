/** Why a single sign-on failed. The URL carries only the code, so a crafted link can't inject text. */
export const SSO_FAILURES = [
  "unreachable",
  "refused",
  "claims",
  "too_many_groups",
  "not_allowed",
  "unverified",
  "taken",
  "disabled",
] as const;

export type SsoFailure = (typeof SSO_FAILURES)[number];
