// Who sent a request: a token, a signed-in person, or the visitor of a preference link.
import type { Visitor } from "../access/accounts/sessions.ts";
import { callerFromHost } from "../access/host-identity.ts";
import { callerOfLink } from "../access/tokens/preference-links.ts";
import { TOKEN_PREFIX } from "../access/tokens/tokens.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { hasCode } from "../shared/errors/dialboard-error.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import { systemCodeOf } from "../shared/errors/thrown.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { PERSON_HEADER } from "../shared/protocol/person.ts";
import type { ApiContext } from "./context.ts";
import { readCookie } from "./cookies.ts";
import { checkOrigin } from "./origin-check.ts";

const ipAddressOf = ({ env }: ApiContext) => env.context.address ?? "";

export function visitorOf(c: ApiContext): Visitor {
  return { headers: c.req.raw.headers, address: ipAddressOf(c) };
}

/** For the routes of Dialboard's own accounts, which a host's sign-in replaces. */
export function requireOwnAccounts({ env }: ApiContext): void {
  if (env.hostUsers) throw requestError("no_accounts");
}

/** Rate limit for the sign-in routes, which are expensive and open to unauthenticated visitors. */
export function limitSignIns(c: ApiContext): void {
  c.env.limits.countRequest("signIn", ipAddressOf(c));
}

/** Other schemes are ignored: a proxy in front may use Basic for a sign-in of its own. */
function bearerOf({ req }: ApiContext): string | undefined {
  return /^Bearer\b\s*(.*)$/i.exec(req.header("authorization") ?? "")?.[1];
}

function tokenOf(c: ApiContext): string | undefined {
  const { req, env } = c;
  const token =
    bearerOf(c) ?? (req.path.startsWith("/ofrep/") ? req.header("x-api-key") : undefined);
  if (token === undefined || token.startsWith(TOKEN_PREFIX)) return token;
  // A host may sign people in with bearer tokens of its own, and a sign-in proxy may add one.
  const hasOtherWayIn = env.hostUsers || req.header("cookie")?.includes(env.sessions.cookiePrefix);
  return hasOtherWayIn ? undefined : token;
}

export function usesToken(c: ApiContext): boolean {
  return tokenOf(c) !== undefined;
}

/** Whether the request says whom it is meant for, as those of a page or a form do. */
export const namesPerson = ({ req }: ApiContext) => req.header(PERSON_HEADER) !== undefined;

/** Whether a program sent the host's own token. A sign-in proxy may add one to a page's request too. */
export function usesHostToken(c: ApiContext, caller: Caller): boolean {
  return caller.host === true && bearerOf(c) !== undefined && !namesPerson(c);
}

/** Encoders differ in what they escape, so the ids are compared, and not the headers. */
function isHeaderFor(header: string, id: string): boolean {
  try {
    return decodeURIComponent(header) === id;
  } catch {
    return false;
  }
}

/** Refuses a request that is meant for somebody other than this caller. */
export function requireNamedPerson({ req }: ApiContext, caller: Caller): void {
  const header = req.header(PERSON_HEADER);
  if (header !== undefined && !isHeaderFor(header, caller.id)) throw requestError("wrong_person");
}

/** The caller, with their rights as of the feed's last poll. `id` is their rate limit key. */
export function identify(c: ApiContext): MaybeAsync<Identity> {
  return andThen(identifyByCredential(c), (identity) => {
    requireNamedPerson(c, identity.caller);
    return identity;
  });
}

function identifyByCredential(c: ApiContext): MaybeAsync<Identity> {
  const token = tokenOf(c);
  const { pageRender } = c.env.context;
  if (token === undefined) return pageRender ? identifyOnce(c, pageRender) : identifyBrowser(c);
  const known = c.env.findToken(token, c.env.feed.state);
  return andThen(known, ({ id, caller }) => ({ kind: "token", id, caller }));
}

const pageVisitors = new WeakMap<object, Promise<Identity>>();

function identifyOnce(c: ApiContext, page: object): Promise<Identity> {
  const identity = pageVisitors.get(page) ?? identifyBrowser(c);
  pageVisitors.set(page, identity);
  return identity;
}

async function identifyBrowser(c: ApiContext): Promise<Identity> {
  if (c.req.method !== "GET" && c.req.method !== "HEAD") checkOrigin(c);
  const caller = await browserCaller(c);
  if (!caller) throw requestError("not_signed_in");
  return { kind: "browser", id: caller.id, caller };
}

/** Who is signed in, to the host or to an account. */
export async function signedInCaller({ env, req }: ApiContext): Promise<Caller | undefined> {
  try {
    return await (env.hostUsers
      ? callerFromHost(() => env.context.identify?.())
      : env.sessions.callerOf(req.raw.headers));
  } catch (error) {
    if (hasCode(error, "unauthenticated")) return undefined;
    throw error;
  }
}

/** Who is at the browser, if anybody. A link's session counts only while nobody is signed in. */
export async function browserCaller(c: ApiContext): Promise<Caller | undefined> {
  const signedIn = await signedInCaller(c);
  const link = readCookie(c, "link");
  if (signedIn || link === undefined) return signedIn;
  return callerOfLink(c.env.db, link, c.env.groupsAround);
}

export interface Identity {
  kind: "token" | "browser";
  id: string;
  caller: Caller;
}

/** Identifies the caller, and counts the request against the caller's rate limit. */
export function authenticate(c: ApiContext, by = identify): MaybeAsync<Identity> {
  const { limits } = c.env;
  function countCaller(identity: Identity) {
    limits.countRequest(identity.kind, identity.id);
    return identity;
  }
  function countFailure(error: unknown): never {
    if (systemCodeOf(error) === "unauthenticated") limits.countRequest("unknown", ipAddressOf(c));
    throw error;
  }
  const identity = by(c);
  return identity instanceof Promise
    ? identity.then(countCaller, countFailure)
    : countCaller(identity);
}
