import { Hono } from "hono";
import { z } from "zod";
import { Access } from "../../access/access.ts";
import {
  callerOfLink,
  createLink,
  endLinkSession,
  LINK_SESSION_SECONDS,
  openLink,
} from "../../access/tokens/preference-links.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { ownerId } from "../../shared/input/storable-text.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import type { ApiEnv } from "../context.ts";
import { deleteCookie, writeCookie } from "../cookies.ts";
import { authenticate, limitSignIns, signedInCaller } from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { ownOrigin } from "../origin-check.ts";
import { queryParam, readJson } from "../read-request.ts";

const newLink = z.strictObject({
  owner: ownerId,
  returnTo: z.string().max(2000).optional(),
  expiresIn: z.int().min(1).max(3600).default(300).describe("Seconds"),
});

function allowedUrl(address: string, origins: readonly string[]): string | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isAllowed = url && /^https?:$/.test(url.protocol) && origins.includes(url.origin);
  return isAllowed ? url.href : undefined;
}

function requireAllowedUrl(address: string, origins: readonly string[]): string {
  const url = allowedUrl(address, origins);
  if (url) return url;
  throw refusal("invalid", [issueAt("returnTo", issueMessage("wrong_return_origin"))]);
}

export const linkRoutes = new Hono<ApiEnv>()
  .post(
    "/v1/preference-links",
    documented({
      id: "createPreferenceLink",
      summary: "A link that opens one owner's preferences, once",
      body: newLink,
      replies: { 201: z.object({ url: z.string(), expiresAt: z.string() }) },
    }),
    async (c) => {
      const { caller, kind, id } = await authenticate(c);
      if (kind !== "token") throw requestError("link_needs_token");
      const given = parseInput(newLink, await readJson(c), { name: "body", code: "invalid" });
      const access = new Access(c.env, caller);
      if (!access.may("change", await access.place({ registry: PREFERENCES, owner: given.owner })))
        throw access.refusal("create_link");
      const returnTo =
        given.returnTo === undefined
          ? undefined
          : requireAllowedUrl(given.returnTo, c.env.returnOrigins);
      await access.countWrite();
      const { secret, expiresAt } = await createLink(c.env.db, id, { ...given, returnTo });
      return c.json(
        { url: `${ownOrigin(c)}${c.env.basePath}/api/auth/link?token=${secret}`, expiresAt },
        201,
      );
    },
  )

  .get("/auth/link", async (c) => {
    // Link checkers send HEAD, which must not consume the one-time link.
    if (c.req.method === "HEAD") return c.body(null);
    limitSignIns(c);
    const { db, groupsAround, basePath } = c.env;
    const signedIn = await signedInCaller(c);
    const session = await openLink(db, c.req.query("token") ?? "", groupsAround);
    const visitor = session && (await callerOfLink(db, session, groupsAround));
    if (!visitor) return c.redirect(`${basePath}/link-ended`, 303);
    if (!signedIn) {
      writeCookie(c, "link", session, LINK_SESSION_SECONDS);
      return c.redirect(`${basePath}/preferences`, 303);
    }
    // A session of the link's would outlast the sign-in.
    await endLinkSession(db, session);
    deleteCookie(c, "link");
    if (signedIn.id !== visitor.id) return c.redirect(`${basePath}/link-refused`, 303);
    const returnTo = visitor.link?.returnTo;
    const query = returnTo === undefined ? "" : `?${new URLSearchParams({ returnTo })}`;
    return c.redirect(`${basePath}/preferences${query}`, 303);
  })

  // Anybody can put a `returnTo` in a page's address, so the page asks before it shows one.
  .get("/auth/link/return", (c) =>
    c.json({ returnTo: allowedUrl(queryParam(c, "to") ?? "", c.env.returnOrigins) }),
  );
