import { getCookie, setCookie } from "hono/cookie";
import type { ApiContext } from "./context.ts";
import { ownOrigin } from "./origin-check.ts";

/** Dialboard's cookies beside the account's session: a preference link's, and a sign-on under way. */
type Purpose = "link" | "sso";

const nameOf = ({ env }: ApiContext, purpose: Purpose) => `${env.sessions.cookiePrefix}.${purpose}`;

const isSecure = (c: ApiContext) => ownOrigin(c).startsWith("https:");

export function readCookie(c: ApiContext, purpose: Purpose): string | undefined {
  return getCookie(c, nameOf(c, purpose)) || undefined;
}

export function writeCookie(c: ApiContext, purpose: Purpose, value: string, maxAge: number): void {
  const secure = isSecure(c);
  setCookie(c, nameOf(c, purpose), value, { maxAge, secure, httpOnly: true, sameSite: "Lax" });
}

export function dropCookie(c: ApiContext, purpose: Purpose): void {
  if (readCookie(c, purpose)) writeCookie(c, purpose, "", 0);
}

/** Sets the cookies of an account's session, which then takes over from a preference link's. */
export function setSessionCookies(c: ApiContext, cookies: string[]): void {
  for (const cookie of cookies) {
    // Better Auth knows only DIALBOARD_URL, and not what a trusted proxy says.
    const lacksSecure = isSecure(c) && !/; Secure\b/.test(cookie);
    c.header("set-cookie", lacksSecure ? `${cookie}; Secure` : cookie, { append: true });
  }
  dropCookie(c, "link");
}
