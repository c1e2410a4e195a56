import { betterAuth } from "better-auth";
import { createAuthEndpoint, isAPIError } from "better-auth/api";
import { setSessionCookie } from "better-auth/cookies";
import { z } from "zod";
import { DialboardError, refusal } from "../model/error.ts";
import { parseInput } from "../model/parse.ts";
import type { Caller } from "../model/roles.ts";
import { deleteSession, findAccount } from "../store/accounts.ts";
import { databaseError } from "../store/failure.ts";
import { type Database, isPostgres } from "../store/tables.ts";
import { limitAttempts } from "./attempt-limit.ts";
import { email, PASSWORD_LENGTH, password } from "./inputs.ts";
import { sha256 } from "./secrets.ts";

const LIFETIME_SECONDS = 14 * 24 * 60 * 60;

const typed = z.string().min(1);
export const credentials = z.object({ email, password: typed });
export const passwordChange = z.object({ currentPassword: typed, newPassword: password });

/** Where a request came from. */
export interface Visitor {
  headers: Headers;
  address: string;
}

/** Starts a session for an account that has proved itself some other way. */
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

export type Sessions = ReturnType<typeof createSessions>;

/**
 * Browser sessions, kept by Better Auth. Its own routes are not served, so there is no sign-up.
 * The methods that change a session return the cookies to set.
 */
export function createSessions(db: Database, { secret, url }: { secret: string; url: string }) {
  // Cookies don't tell ports apart, so two installations on one host need different names.
  const cookiePrefix = `dialboard-${sha256(secret).slice(0, 6)}`;
  const { api } = betterAuth({
    plugins: [{ id: "dialboard", endpoints: { admitAccount } }],
    secret,
    baseURL: url,
    database: { db, type: isPostgres(db) ? "postgres" : "sqlite" },
    emailAndPassword: {
      enabled: true,
      disableSignUp: true,
      minPasswordLength: PASSWORD_LENGTH.least,
      maxPasswordLength: PASSWORD_LENGTH.most,
    },
    user: { modelName: "dialboard_accounts" },
    account: { modelName: "dialboard_credentials" },
    verification: { modelName: "dialboard_verifications" },
    session: {
      modelName: "dialboard_sessions",
      expiresIn: LIFETIME_SECONDS,
      disableSessionRefresh: true,
    },
    databaseHooks: {
      session: {
        create: { before: async ({ userId }) => (await activeAccount(userId)) !== undefined },
      },
    },
    advanced: {
      cookiePrefix,
      useSecureCookies: url.startsWith("https:"),
    },
    telemetry: { enabled: false },
    logger: { disabled: true },
  });

  const sessionOf = (headers: Headers) =>
    api.getSession({ headers }).catch((cause: unknown) => {
      throw databaseError("away", cause);
    });

  async function activeAccount(id: string) {
    const account = await findAccount(db, "id", id);
    return account?.disabled ? undefined : account;
  }

  return {
    cookiePrefix,

    async admit(headers: Headers, id: string): Promise<string[]> {
      const reply = await api.admitAccount({ body: { id }, headers, returnHeaders: true });
      return reply.headers.getSetCookie();
    },

    async callerOf(headers: Headers): Promise<Caller> {
      const session = await sessionOf(headers);
      const account = session && (await activeAccount(session.user.id));
      if (!account) throw new DialboardError("unauthenticated", "Sign in, or send a token.");
      const { id, role, name, email, sso } = account;
      return { id, role, name, email, sso };
    },

    async signIn({ headers, address }: Visitor, input: unknown): Promise<string[]> {
      const body = parseInput(credentials, input, { name: "body", code: "invalid" });
      const reply = await limitAttempts(db, { email: body.email, address }, () =>
        api.signInEmail({ body, headers, returnHeaders: true }).catch((error: unknown) => {
          if (!isRefusal(error)) throw error;
          const disabled = error.body?.code === "FAILED_TO_CREATE_SESSION";
          throw disabled
            ? new DialboardError(
                "forbidden",
                "This account is disabled. Ask an admin to enable it.",
              )
            : new DialboardError("wrong_password", "The email or password is wrong.");
        }),
      );
      return reply.headers.getSetCookie();
    },

    async signOut(headers: Headers): Promise<string[]> {
      const session = await sessionOf(headers);
      // Better Auth would report success even if the database had failed to forget the session.
      if (session) {
        await deleteSession(db, session.session.id);
      }
      return (await api.signOut({ headers, returnHeaders: true })).headers.getSetCookie();
    },

    /** Ends the account's other sessions. */
    async changePassword({ headers, address }: Visitor, email: string, input: unknown) {
      const given = parseInput(passwordChange, input, { name: "body", code: "invalid" });
      const body = { ...given, revokeOtherSessions: true };
      const reply = await limitAttempts(db, { email, address }, () =>
        api.changePassword({ body, headers, returnHeaders: true }).catch((error: unknown) => {
          if (!isRefusal(error)) throw error;
          const message = "This is not your current password";
          throw refusal("invalid", [{ key: "currentPassword", path: [], message }]);
        }),
      );
      return reply.headers.getSetCookie();
    },
  };
}

function isRefusal(error: unknown): error is { body?: { code?: string } } {
  return isAPIError(error) && error.statusCode < 500;
}
