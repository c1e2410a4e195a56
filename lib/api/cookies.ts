import { getCookie, setCookie } from "hono/cookie";
import type { ApiContext } from "./context.ts";
import { ownOrigin } from "./origin-check.ts";

/**
 * The cookies other than the account's session: for a preference link, and for a single sign-on in
 * progress.
 */
type Purpose = "link" | "sso";

const nameOf = ({ env }: ApiContext, purpose: Purpose) => `${env.sessions.cookiePrefix}.${purpose}`;

const isSecure = (c: ApiContext) => ownOrigin(c).startsWith("https:");

/** Other applications on the same host must not be sent these cookies. */
const pathOf = ({ env }: ApiContext) => env.basePath || "/";

export function readCookie(c: ApiContext, purpose: Purpose): string | undefined {
  return getCookie(c, nameOf(c, purpose)) || undefined;
}

export function writeCookie(c: ApiContext, purpose: Purpose, value: string, maxAge: number): void {
  const secure = isSecure(c);
  setCookie(c, nameOf(c, purpose), value, {
    maxAge,
    secure,
    path: pathOf(c),
    httpOnly: true,
    sameSite: "Lax",
  });
}

export function deleteCookie(c: ApiContext, purpose: Purpose): void {
  if (readCookie(c, purpose)) writeCookie(c, purpose, "", 0);
}

/** Sets the cookies of an account's session, which replaces any preference link session. */
export function setSessionCookies(c: ApiContext, cookies: string[]): void {
  for (const given of cookies) {
    const cookie = given.replace(/; Path=\/(?=;|$)/, `; Path=${pathOf(c)}`);
    // Better Auth knows only DIALBOARD_URL, not the scheme that a trusted proxy forwards.
    const lacksSecure = isSecure(c) && !/; Secure\b/.test(cookie);
    c.header("set-cookie", lacksSecure ? `${cookie}; Secure` : cookie, { append: true });
  }
  deleteCookie(c, "link");
}
