// The stream that tells an OFREP provider to evaluate again. A browser's EventSource can't send a
// header, so the stream's URL has a ticket. It stands for the token, but opens only this stream.
import { createHmac, timingSafeEqual } from "node:crypto";
import { Hono } from "hono";
import { z } from "zod";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { endOf } from "../../store/log-position.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { streamEvents } from "../event-stream.ts";
import { authenticate, type Identity, identify } from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { queryParam, readQuery } from "../read-request.ts";

const REFETCH = `data: ${JSON.stringify({ type: "refetchEvaluation" })}\n\n`;

const streamQuery = z.object({ owner: z.string().optional(), ticket: z.string().optional() });

function ticketFor({ env }: ApiContext, tokenId: string, owner = ""): string {
  const signed = JSON.stringify(["ofrep events", tokenId, owner]);
  return `${tokenId}.${createHmac("sha256", env.secret).update(signed).digest("base64url")}`;
}

/** The same for each evaluation, so that the reply's ETag changes only with its flags. */
export function eventStreamFor(c: ApiContext, { kind, id }: Identity, owner: string | undefined) {
  const query = new URLSearchParams({
    ...(owner && { owner }),
    ...(kind === "token" && { ticket: ticketFor(c, id, owner) }),
  });
  return { type: "sse", endpoint: { requestUri: `${c.env.basePath}/ofrep/v1/events?${query}` } };
}

function identifyByTicket(c: ApiContext): MaybeAsync<Identity> {
  const ticket = queryParam(c, "ticket");
  if (ticket === undefined) return identify(c);
  const [tokenId = ""] = ticket.split(".");
  const given = Buffer.from(ticket);
  const right = Buffer.from(ticketFor(c, tokenId, queryParam(c, "owner")));
  if (given.length !== right.length || !timingSafeEqual(given, right))
    return Promise.reject(requestError("token_unknown"));
  return andThen(c.env.findTokenById(tokenId, c.env.feed.state), ({ id, caller }) => ({
    kind: "token",
    id,
    caller,
  }));
}

export const ofrepEventRoutes = new Hono<ApiEnv>().get(
  "/events",
  documented({
    id: "followFlags",
    summary: "OFREP: the event stream that a bulk evaluation names",
    query: streamQuery,
    replies: { 200: "text/event-stream" },
  }),
  async (c) => {
    const identity = await authenticate(c, identifyByTicket);
    const { owner } = readQuery(c, streamQuery);
    return streamEvents(c, identity, endOf(c.env.feed.state.lastChangeSet), {
      identify: () => identifyByTicket(c),
      // Something may have changed since the evaluation, or while the connection was lost.
      firstEvent: REFETCH,
      format: (changes) =>
        changes.some(
          ([, change]) => !change.registry.startsWith("@") && (change.owner ?? owner) === owner,
        )
          ? REFETCH
          : "",
    });
  },
);
