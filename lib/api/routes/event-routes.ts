import { Hono } from "hono";
import { changeIdOf, parsePosition } from "../../settings/history/read-history.ts";
import { PROPOSALS } from "../../shared/protocol/changes.ts";
import { endOf } from "../../store/log-position.ts";
import type { ApiEnv } from "../context.ts";
import { streamEvents } from "../event-stream.ts";
import { authenticate, identify } from "../identify.ts";
import { documented } from "../openapi/operation.ts";

const event = (name: string, id: string, data: object) =>
  `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;

export const eventRoutes = new Hono<ApiEnv>().get(
  "/events",
  documented({
    id: "followChanges",
    summary: "Changes as server-sent events",
    headers: ["Last-Event-ID"],
    replies: { 200: "text/event-stream" },
  }),
  async (c) => {
    const identity = await authenticate(c);
    const lastId = c.req.header("last-event-id") || c.req.query("lastEventId");
    const { lastChangeSet, prunedChangeSet } = c.env.feed.state;
    const end = endOf(lastChangeSet);
    const resumeFrom = lastId ? parsePosition(lastId) : end;
    // The log may have been pruned past that position, or restored from a backup made before it.
    const missed = resumeFrom[0] < prunedChangeSet || resumeFrom[0] > lastChangeSet;
    const start = missed ? end : resumeFrom;
    return streamEvents(c, identity, start, {
      identify: () => identify(c),
      firstEvent: event("ready", start.join("."), { missed }),
      format: (changes) =>
        changes
          .map(([logged, change]) =>
            change.registry === PROPOSALS
              ? event("proposal", changeIdOf(logged), { id: Number(change.key) })
              : event("change", changeIdOf(logged), change),
          )
          .join(""),
    });
  },
);
