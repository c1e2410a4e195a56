/**
 * Why a single sign-on failed. The URL carries only the code, so a crafted link can't inject text.
 */
export const SSO_FAILURES = {
  unreachable: "The sign-in provider can't be reached. Try again, or tell an admin.",
  refused: "The sign-in was not completed. Try again.",
  claims: "The sign-in provider did not give your email and id. Tell an admin.",
  taken: "Another account here has your email or id. Sign in with its password, or ask an admin.",
  disabled: "This account is disabled. Ask an admin to enable it.",
} as const;

export type SsoFailure = keyof typeof SSO_FAILURES;
