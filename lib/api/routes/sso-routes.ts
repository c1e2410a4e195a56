import { Hono } from "hono";
import { z } from "zod";
import { attemptSchema, type Oidc } from "../../access/sso/oidc.ts";
import { SsoRefusal } from "../../access/sso/oidc-claims.ts";
import { accountOf } from "../../access/sso/sso-accounts.ts";
import { withQuery } from "../../browser/pages/page-urls.ts";
import { logError, logWarning } from "../../shared/errors/logger.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { isError, messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";
import type { SsoFailure } from "../../shared/protocol/sso-failures.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { deleteCookie, readCookie, setSessionCookies, writeCookie } from "../cookies.ts";
import { limitSignIns } from "../identify.ts";
import { ownOrigin } from "../origin-check.ts";

const ATTEMPT_SECONDS = 10 * 60;
const MAX_NEXT_LENGTH = 1000;

const ssoCookie = z.object({ attempt: attemptSchema, next: z.string() });

const callbackUrl = (c: ApiContext) => `${ownOrigin(c)}${c.env.basePath}/api/auth/oidc/callback`;

function requireOidc({ env }: ApiContext): Oidc {
  if (env.oidc) return env.oidc;
  throw requestError("sso_not_set_up");
}

/** The provider's own error code, or else that of the connection which failed. */
function failureCodeOf(error: unknown): string {
  if (!isError(error)) return "";
  return "error" in error && error.error ? String(error.error) : systemCodeOf(error.cause);
}

/** The sign-in page redirects a signed-in visitor to `next`, but only within this site. */
function toSignIn(c: ApiContext, next: string, failure?: SsoFailure, cause?: unknown) {
  if (cause) {
    const reason = [messageOf(cause), failureCodeOf(cause)].filter(Boolean).join(": ");
    logError("Single sign-on failed", reason, c.env.context.requestId);
  }
  return c.redirect(withQuery(`${c.env.basePath}/sign-in`, { next, failure }), 303);
}

function logMissingClaims(c: ApiContext, oidc: Oidc, claims: Awaited<ReturnType<Oidc["finish"]>>) {
  const { requestId } = c.env.context;
  const received = Object.keys(claims).filter((name) => claims[name] !== undefined);
  for (const claim of oidc.missingClaims(claims))
    logWarning("The sign-in provider did not send a claim", { requestId, claim, received });
}

export const ssoRoutes = new Hono<ApiEnv>()
  .get("/", (c) => c.json({ name: c.env.oidc?.name ?? null }))

  .get("/start", async (c) => {
    const oidc = requireOidc(c);
    const requested = c.req.query("next") ?? "/";
    const next = requested.length > MAX_NEXT_LENGTH ? "/" : requested;
    try {
      const { url, attempt } = await oidc.begin(callbackUrl(c));
      writeCookie(c, "sso", JSON.stringify({ attempt, next }), ATTEMPT_SECONDS);
      return c.redirect(url, 303);
    } catch (error) {
      return toSignIn(c, next, "unreachable", error);
    }
  })

  .get("/callback", async (c) => {
    const oidc = requireOidc(c);
    limitSignIns(c);
    const cookie = readCookie(c, "sso");
    if (!cookie) return toSignIn(c, "/", "refused");
    deleteCookie(c, "sso");

    let next = "/";
    let identity: ReturnType<Oidc["identify"]>;
    try {
      const saved = ssoCookie.parse(JSON.parse(cookie));
      next = saved.next;
      const responseUrl = new URL(callbackUrl(c) + new URL(c.req.url).search);
      const claims = await oidc.finish(responseUrl, saved.attempt);
      logMissingClaims(c, oidc, claims);
      identity = oidc.identify(claims);
    } catch (error) {
      return toSignIn(c, next, error instanceof SsoRefusal ? error.failure : "refused", error);
    }

    const account = await accountOf(c.env.db, identity);
    if (typeof account === "string") return toSignIn(c, next, account);
    if (account.disabled) return toSignIn(c, next, "disabled");
    setSessionCookies(c, await c.env.sessions.admit(c.req.raw.headers, account.id));
    return toSignIn(c, next);
  });
