import { Hono } from "hono";
import { z } from "zod";
import { logAccess } from "../../auth/access-log.ts";
import { createFirstAdmin, setupStatus } from "../../auth/first-admin.ts";
import { DialboardError } from "../../model/error.ts";
import { ACCOUNTS } from "../../model/history.ts";
import { parseInput } from "../../model/parse.ts";
import { inWriteLock } from "../../store/transaction.ts";
import { authorOf, checkOrigin, requireRole, usesToken, visitorOf } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { queryParam, readJson } from "../input.ts";

const setupBody = z.looseObject({ token: z.string() });

function withCookies(c: ApiContext, cookies: string[]): Response {
  for (const cookie of cookies) c.header("set-cookie", cookie, { append: true });
  return c.json({ ok: true });
}

export const sessionRoutes = new Hono<ApiEnv>()
  .get("/v1/me", async (c) => c.json(await requireRole(c, "member")))

  .post("/auth/sign-in/email", async (c) => {
    checkOrigin(c);
    return withCookies(c, await c.env.sessions.signIn(visitorOf(c), await readJson(c)));
  })

  .post("/auth/sign-out", async (c) => {
    checkOrigin(c);
    return withCookies(c, await c.env.sessions.signOut(c.req.raw.headers));
  })

  .post("/auth/change-password", async (c) => {
    const caller = await requireRole(c, "member");
    const { email } = caller;
    if (email === undefined || usesToken(c)) {
      throw new DialboardError("forbidden", "A token can't change a password. Sign in instead.");
    }
    const body = await readJson(c);
    const cookies = await c.env.sessions.changePassword(visitorOf(c), email, body);
    await inWriteLock(c.env.db, (trx) =>
      logAccess(trx, authorOf(c, caller), ACCOUNTS, email, [{ action: "password" }]),
    );
    return withCookies(c, cookies);
  })

  .get("/auth/setup", async (c) =>
    c.json(await setupStatus(c.env.db, queryParam(c, "token") ?? "")),
  )

  .post("/auth/setup", async (c) => {
    checkOrigin(c);
    const { token, ...account } = parseInput(setupBody, await readJson(c), { name: "body" });
    await createFirstAdmin(c.env.db, token, account);
    return withCookies(c, await c.env.sessions.signIn(visitorOf(c), account));
  });
