import { Hono } from "hono";
import { type ChangeEvent, isValueAction } from "../../model/history.ts";
import { type Caller, hasRole } from "../../model/roles.ts";
import { followLog, type Stretch } from "../../operations/follow.ts";
import { idOf, parsePosition, visibleTo } from "../../operations/history.ts";
import { forwardedKeys } from "../../settings/forwarding.ts";
import {
  endOf,
  type LogFilter,
  type Notice,
  type Position,
  pageNotices,
  passes,
} from "../../store/log.ts";
import { SHARED } from "../../store/values.ts";
import { admit, identify } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { streamReply } from "../stream.ts";

const HEARTBEAT_MS = 15_000;
/** Expiry changes nothing in the database, so it must be looked for. A session costs more to look up. */
const RECHECK_MS = { token: 1000, browser: 15_000 };

function audibleTo({ env }: ApiContext, caller: Caller): LogFilter {
  const filter = visibleTo(caller, env.definitions(), {});
  // A member's values follow the shared layer, so they hear that it changed, though not how.
  return hasRole(caller, "viewer") || !filter.owners?.length
    ? filter
    : { ...filter, owners: [...filter.owners, SHARED] };
}

/** Asks again whenever a revoked token, an ended session or a new role may have to take effect. */
function createHearing(c: ApiContext): () => Promise<LogFilter> {
  let known: { accessVersion: number; until: number; filter: LogFilter } | undefined;
  return async () => {
    const { accessVersion } = c.env.feed.state;
    if (known?.accessVersion !== accessVersion || performance.now() > known.until) {
      const { kind, caller } = await identify(c);
      const until = performance.now() + RECHECK_MS[kind];
      known = { accessVersion, until, filter: audibleTo(c, caller) };
    }
    return known.filter;
  };
}

const event = (name: string, id: string, data: object) =>
  `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;

/** Empty for an entry that this server does not know. */
function changeEvent({ env }: ApiContext, notice: Notice): string {
  const { registry, action, version } = notice;
  let { key } = notice;
  const declared = env.definitions().registries.get(registry);
  if (isValueAction(action) && !declared?.entries.has(key)) {
    const forwarded = declared ? [...forwardedKeys(env.feed.state, declared)] : [];
    const known = forwarded.find(([, to]) => to === key)?.[0];
    if (known === undefined || !declared?.entries.get(known)?.readable) return "";
    key = known;
  }
  const change: ChangeEvent = { registry, key, owner: notice.owner || undefined, action, version };
  return event("change", idOf(notice), change);
}

/** From memory for a listener that keeps up, and a page at a time for one that does not. */
function noticesIn({ env }: ApiContext, stretch: Stretch, filter: LogFilter) {
  const wanted = { ...filter, ...stretch };
  const recent = env.feed.noticesAfter(stretch.after);
  return recent ? [recent.filter((notice) => passes(wanted, notice))] : pageNotices(env.db, wanted);
}

async function* events(c: ApiContext, start: Position, missed: boolean, onEnd: () => void) {
  const hearing = createHearing(c);
  try {
    yield `retry: 500\n${event("ready", start.join("."), { missed })}`;
    let heartbeatAt = performance.now() + HEARTBEAT_MS;
    for await (const stretch of followLog(c.env.feed, start)) {
      const filter = await hearing();
      for await (const notices of stretch ? noticesIn(c, stretch, filter) : []) {
        // A slow listener may have lost its rights since the page before.
        const now = await hearing();
        yield notices
          .map((notice) => (now === filter || passes(now, notice) ? changeEvent(c, notice) : ""))
          .join("");
      }
      // A proxy closes a connection that says nothing.
      const isDue = performance.now() > heartbeatAt;
      if (isDue) heartbeatAt = performance.now() + HEARTBEAT_MS;
      yield isDue ? ":\n\n" : "";
    }
  } catch {
    // The stream ends. The listener reconnects, and is then told why, or resumes where it was.
  } finally {
    onEnd();
  }
}

export const eventRoutes = new Hono<ApiEnv>().get(
  "/events",
  documented({
    id: "followChanges",
    summary: "Changes as server-sent events",
    replies: { 200: "text/event-stream" },
  }),
  async (c) => {
    const { kind, id } = await admit(c);
    const lastId = c.req.header("last-event-id") || c.req.query("lastEventId");
    const { lastChangeSet, prunedChangeSet } = c.env.feed.state;
    const end = endOf(lastChangeSet);
    const wanted = lastId ? parsePosition(lastId) : end;
    // The log may have been pruned past that place, or restored from a backup that is older than it.
    const missed = wanted[0] < prunedChangeSet || wanted[0] > lastChangeSet;
    // Hono drops the body of a HEAD reply unread, so its stream would never end.
    if (c.req.raw.method === "HEAD") return c.body(null);
    const onEnd = c.env.limits.openStream(kind, id);
    return streamReply(events(c, missed ? end : wanted, missed, onEnd), "text/event-stream", onEnd);
  },
);
