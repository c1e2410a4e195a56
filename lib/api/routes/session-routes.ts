import { Hono } from "hono";
import { z } from "zod";
import { logPasswordChange } from "../../access/accounts/accounts.ts";
import { createFirstAdmin, setupStatus } from "../../access/accounts/first-admin.ts";
import { credentials, passwordChange } from "../../access/accounts/sessions.ts";
import { endLinkSession } from "../../access/tokens/preference-links.ts";
import { featuresInUse } from "../../settings/inspect/features-in-use.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { callerReply } from "../../shared/protocol/caller.ts";
import { PERSON_HEADER } from "../../shared/protocol/person.ts";
import { okReply } from "../../shared/protocol/replies.ts";
import { authorOf, requireAccess, requireRole } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { deleteCookie, readCookie, setSessionCookies } from "../cookies.ts";
import {
  browserCaller,
  limitSignIns,
  requireNamedPerson,
  requireOwnAccounts,
  usesToken,
  visitorOf,
} from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { checkOrigin } from "../origin-check.ts";
import { queryParam, readJson } from "../read-request.ts";

const setupBody = z.looseObject({ token: z.string() });

function withCookies(c: ApiContext, cookies: string[]): Response {
  setSessionCookies(c, cookies);
  return c.json({ ok: true });
}

export const sessionRoutes = new Hono<ApiEnv>()
  .get(
    "/v1/me",
    documented({ id: "getCaller", summary: "The current caller", replies: { 200: callerReply } }),
    async (c) => {
      const access = await requireAccess(c);
      // Or the link's session would count again once this person has signed out. Every page and
      // form calls this route.
      if (!access.caller.link && !usesToken(c)) deleteCookie(c, "link");
      return c.json({ ...access.caller, uses: featuresInUse(c.env, access) });
    },
  )

  .post(
    "/auth/sign-in/email",
    documented({
      id: "signIn",
      summary: "Start a session, kept in a cookie",
      isPublic: true,
      body: credentials,
      replies: { 200: okReply },
    }),
    async (c) => {
      requireOwnAccounts(c);
      checkOrigin(c);
      limitSignIns(c);
      return withCookies(c, await c.env.sessions.signIn(visitorOf(c), await readJson(c)));
    },
  )

  .post(
    "/auth/sign-out",
    documented({
      id: "signOut",
      summary: "End the session",
      headers: [PERSON_HEADER],
      isPublic: true,
      replies: { 200: okReply },
    }),
    async (c) => {
      checkOrigin(c);
      const caller = await browserCaller(c);
      if (caller) requireNamedPerson(c, caller);
      const link = readCookie(c, "link");
      if (link !== undefined && caller?.link) {
        await endLinkSession(c.env.db, link);
        return withCookies(c, []);
      }
      requireOwnAccounts(c);
      return withCookies(c, await c.env.sessions.signOut(c.req.raw.headers));
    },
  )

  .post(
    "/auth/change-password",
    documented({
      id: "changePassword",
      summary: "Change the session's password",
      body: passwordChange,
      replies: { 200: okReply },
    }),
    async (c) => {
      requireOwnAccounts(c);
      const access = await requireRole(c, "member");
      const { email } = access.caller;
      if (email === undefined || usesToken(c)) {
        throw requestError("password_needs_session");
      }
      const body = await readJson(c);
      await access.countWrite();
      const cookies = await c.env.sessions.changePassword(visitorOf(c), email, body);
      await logPasswordChange(c.env.db, email, authorOf(c, access));
      return withCookies(c, cookies);
    },
  )

  .get("/auth/setup", async (c) => {
    requireOwnAccounts(c);
    return c.json(await setupStatus(c.env.db, queryParam(c, "token") ?? ""));
  })

  .post("/auth/setup", async (c) => {
    requireOwnAccounts(c);
    checkOrigin(c);
    limitSignIns(c);
    const { token, ...account } = parseInput(setupBody, await readJson(c), { name: "body" });
    await createFirstAdmin(c.env.db, token, account, c.env.definitions());
    return withCookies(c, await c.env.sessions.signIn(visitorOf(c), account));
  });
