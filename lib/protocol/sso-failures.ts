/**
 * Why a single sign-on failed. The URL carries only the code, so a crafted link can't inject text.
 */
export const SSO_FAILURES = {
  unreachable: "The sign-in provider can't be reached. Try again, or tell an admin.",
  refused: "The sign-in was not completed. Try again.",
  claims: "The sign-in provider did not give your email and id. Tell an admin.",
  too_many_groups:
    "You are in too many groups for the sign-in provider to list them. Tell an admin.",
  not_allowed: "Your account is not among those that may sign in here. Ask an admin.",
  unverified: "The sign-in provider has not verified your email. Verify it there, or ask an admin.",
  taken: "Another account here has your email or id. Sign in with its password, or ask an admin.",
  disabled: "This account is disabled. Ask an admin to enable it.",
} as const;

export type SsoFailure = keyof typeof SSO_FAILURES;
