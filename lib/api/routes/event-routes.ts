import { randomUUID } from "node:crypto";
import { Hono } from "hono";
import { z } from "zod";
import { sha256 } from "../../access/random-secret.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { changeIdOf, parsePosition } from "../../settings/history/read-history.ts";
import { PROPOSALS, type ReadyEvent } from "../../shared/protocol/changes.ts";
import { endOf } from "../../store/log-position.ts";
import type { ApiEnv } from "../context.ts";
import { type StreamProtocol, streamEvents } from "../event-stream.ts";
import { authenticate, identify } from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { flag, readQuery } from "../read-request.ts";

const eventsQuery = z.object({
  lastEventId: z.string().optional(),
  poll: flag.describe("End the stream once it has caught up"),
  checkpoint: flag.describe("Send a later id to resume from, even if there is no event to send"),
});

const event = (name: string, id: string, data: object) =>
  `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;

const serverIds = new WeakMap<Definitions, string>();

function serverIdOf(definitions: Definitions): string {
  const id = serverIds.get(definitions) ?? randomUUID();
  serverIds.set(definitions, id);
  return id;
}

/** Without a checkpoint, a listener who gets few events would resume from further and further back. */
function createFormat(wantsCheckpoint: boolean): StreamProtocol["format"] {
  let isCheckpointDue = wantsCheckpoint;
  return (changes, upTo) => {
    const events = changes.map(([logged, change]) =>
      change.registry === PROPOSALS
        ? event("proposal", changeIdOf(logged), { id: Number(change.key) })
        : event("change", changeIdOf(logged), change),
    );
    if (isCheckpointDue) events.push(event("checkpoint", upTo.join("."), {}));
    isCheckpointDue = false;
    return events.join("");
  };
}

export const eventRoutes = new Hono<ApiEnv>().get(
  "/events",
  documented({
    id: "followChanges",
    summary: "Changes as server-sent events",
    headers: ["Last-Event-ID"],
    query: eventsQuery,
    replies: { 200: "text/event-stream" },
  }),
  async (c) => {
    const identity = await authenticate(c);
    const { lastEventId, poll, checkpoint } = readQuery(c, eventsQuery);
    const lastId = c.req.header("last-event-id") || lastEventId;
    const { lastChangeSet, prunedChangeSet } = c.env.feed.state;
    const end = endOf(lastChangeSet);
    const resumeFrom = lastId ? parsePosition(lastId) : end;
    // The log may have been pruned past that position, or restored from a backup made before it.
    const missed = resumeFrom[0] < prunedChangeSet || resumeFrom[0] > lastChangeSet;
    const start = missed ? end : resumeFrom;
    const ready: ReadyEvent = {
      missed,
      server: serverIdOf(c.env.definitions()),
      caller: sha256(JSON.stringify(identity.caller)).slice(0, 16),
    };
    return streamEvents(c, identity, start, {
      identify: () => identify(c),
      firstEvent: event("ready", start.join("."), ready),
      readAgain: (position) => event("ready", position.join("."), { ...ready, missed: true }),
      format: createFormat(checkpoint),
      endsWhenCurrent: poll,
    });
  },
);
