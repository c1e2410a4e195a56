import { hashPassword, verifyPassword } from "better-auth/crypto";
import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { propertyOf } from "../../shared/json/property.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { databaseError } from "../../store/database-errors.ts";
import { deleteSession, findAccount, findPasswordHash } from "../../store/rows/account-rows.ts";
import type { Database } from "../../store/tables.ts";
import { isInFuture } from "../../store/time.ts";
import { sha256 } from "../random-secret.ts";
import { email, password } from "./account-input.ts";
import { limitAttempts } from "./attempt-limit.ts";
import type { AuthApi } from "./better-auth.ts";

const SESSION_SECONDS = 14 * 24 * 60 * 60;

const nonEmptyText = z.string().min(1);
export const credentials = z.object({ email, password: nonEmptyText });
export const passwordChange = z.object({ currentPassword: nonEmptyText, newPassword: password });

/** Where a request came from. */
export interface Visitor {
  headers: Headers;
  address: string;
}

export type Sessions = ReturnType<typeof createSessions>;

async function activeAccount(db: Database, id: string) {
  const account = await findAccount(db, "id", id);
  return account?.disabled ? undefined : account;
}

/** Not Better Auth's sign-in, which refuses many real email addresses. */
async function checkPassword(db: Database, { email, password }: z.output<typeof credentials>) {
  const account = await findAccount(db, "email", email);
  const hash = account && (await findPasswordHash(db, account.id));
  // An unknown email takes as long as a known one.
  if (!hash) await hashPassword(password);
  if (!hash || !(await verifyPassword({ hash, password }))) throw requestError("wrong_password");
  if (account.disabled) throw requestError("account_disabled");
  return account;
}

/**
 * Browser sessions, managed by Better Auth. Its own routes are not served, so there is no sign-up.
 * The methods that change a session return the cookies to set.
 */
export function createSessions(db: Database, { secret, url }: { secret: string; url: string }) {
  // Cookies don't tell ports apart, so two installations on one host need different names.
  const cookiePrefix = `dialboard-${sha256(secret).slice(0, 6)}`;
  // Loaded lazily: Better Auth takes half a second to load, and token requests don't need it.
  let loading: Promise<AuthApi> | undefined;
  function auth() {
    const mayStart = async (id: string) => (await activeAccount(db, id)) !== undefined;
    loading ??= import("./better-auth.ts").then((module) =>
      module.createAuthApi(db, { secret, url, cookiePrefix, lifetime: SESSION_SECONDS, mayStart }),
    );
    return loading;
  }

  const sessionOf = async (headers: Headers) =>
    headers.get("cookie")?.includes(cookiePrefix) &&
    (await auth()).getSession({ headers }).catch((cause: unknown) => {
      throw databaseError("unreachable", cause);
    });

  async function admit(headers: Headers, id: string): Promise<string[]> {
    const reply = await (await auth()).admitAccount({ body: { id }, headers, returnHeaders: true });
    return reply.headers.getSetCookie();
  }

  return {
    cookiePrefix,
    admit,

    async callerOf(headers: Headers): Promise<Caller> {
      const session = await sessionOf(headers);
      // Better Auth takes an expiry that it can't read for one in the future.
      const isCurrent = session && isInFuture(session.session.expiresAt);
      const account = isCurrent && (await activeAccount(db, session.user.id));
      if (!account) throw requestError("not_signed_in");
      const { id, role, name, email, sso, grants } = account;
      return { id, role, name, email, sso, grants };
    },

    async signIn({ headers, address }: Visitor, input: unknown): Promise<string[]> {
      const body = parseInput(credentials, input, { name: "body", code: "invalid" });
      const { id } = await limitAttempts(db, { email: body.email, address }, () =>
        checkPassword(db, body),
      );
      return admit(headers, id);
    },

    async signOut(headers: Headers): Promise<string[]> {
      const session = await sessionOf(headers);
      // Better Auth would report success even if deleting the session from the database failed.
      if (session) {
        await deleteSession(db, session.session.id);
      }
      return (
        await (await auth()).signOut({ headers, returnHeaders: true })
      ).headers.getSetCookie();
    },

    /** Ends the account's other sessions. */
    async changePassword({ headers, address }: Visitor, email: string, input: unknown) {
      const given = parseInput(passwordChange, input, { name: "body", code: "invalid" });
      const body = { ...given, revokeOtherSessions: true };
      const reply = await limitAttempts(db, { email, address }, async () =>
        (await auth())
          .changePassword({ body, headers, returnHeaders: true })
          .catch((error: unknown) => {
            if (!isClientError(error)) throw error;
            throw refusal("invalid", [
              issueAt("currentPassword", issueMessage("wrong_current_password")),
            ]);
          }),
      );
      return reply.headers.getSetCookie();
    },
  };
}

function isClientError(error: unknown): boolean {
  const status = propertyOf(error, "statusCode");
  return typeof status === "number" && status < 500;
}
