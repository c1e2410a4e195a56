import { betterAuth } from "better-auth";
import { createAuthEndpoint } from "better-auth/api";
import { setSessionCookie } from "better-auth/cookies";
import { z } from "zod";
import { type Database, isPostgres } from "../../store/tables.ts";
import { PASSWORD_LENGTH } from "./account-input.ts";

/** Starts a session for an account that has been authenticated, by password or single sign-on. */
const admitAccount = createAuthEndpoint(
  "/admit",
  { method: "POST", body: z.object({ id: z.string() }), metadata: { SERVER_ONLY: true } },
  async (endpoint) => {
    const { internalAdapter } = endpoint.context;
    const user = await internalAdapter.findUserById(endpoint.body.id);
    const session = user && (await internalAdapter.createSession(user.id));
    if (user && session) await setSessionCookie(endpoint, { session, user });
    return null;
  },
);

interface AuthOptions {
  secret: string;
  url: string;
  cookiePrefix: string;
  /** How long a session lasts, in seconds. */
  lifetime: number;
  /** Whether an account may start a session. */
  mayStart(id: string): Promise<boolean>;
}

export type AuthApi = ReturnType<typeof createAuthApi>;

/** Better Auth, on Dialboard's tables. */
export function createAuthApi(db: Database, options: AuthOptions) {
  const { secret, url, cookiePrefix, lifetime, mayStart } = options;
  const { api } = betterAuth({
    plugins: [{ id: "dialboard", endpoints: { admitAccount } }],
    // Given as a list, because otherwise the host's BETTER_AUTH_SECRETS would take its place.
    secrets: [{ version: 1, value: secret }],
    secret,
    baseURL: url,
    database: { db, type: isPostgres(db) ? "postgres" : "sqlite" },
    emailAndPassword: {
      enabled: true,
      disableSignUp: true,
      minPasswordLength: PASSWORD_LENGTH.min,
      maxPasswordLength: PASSWORD_LENGTH.max,
    },
    user: { modelName: "dialboard_accounts" },
    account: { modelName: "dialboard_credentials" },
    verification: { modelName: "dialboard_verifications" },
    session: {
      modelName: "dialboard_sessions",
      expiresIn: lifetime,
      disableSessionRefresh: true,
    },
    databaseHooks: {
      session: {
        create: { before: ({ userId }) => mayStart(userId) },
      },
    },
    advanced: {
      cookiePrefix,
      useSecureCookies: url.startsWith("https:"),
    },
    telemetry: { enabled: false },
    logger: { disabled: true },
  });

  return api;
}
