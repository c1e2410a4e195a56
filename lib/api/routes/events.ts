import { Hono } from "hono";
import { type ChangeEvent, isValueAction } from "../../model/history.ts";
import { type Caller, hasRole } from "../../model/roles.ts";
import { idOf, parsePosition, visibleTo } from "../../operations/history.ts";
import { entryStoredAs } from "../../settings/forwarding.ts";
import {
  comparePlaces,
  endOf,
  type LogFilter,
  type Notice,
  type Position,
  passes,
  placeOf,
  readNotices,
} from "../../store/log.ts";
import { SHARED } from "../../store/values.ts";
import { admit, identify } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import type { StreamPlace } from "../limits.ts";
import { documented } from "../openapi/operation.ts";
import { streamReply } from "../stream.ts";

const PAGE_SIZE = 500;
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

/** What the caller may hear. It holds until somebody's access changes, or it may have expired. */
async function hearingOf(c: ApiContext) {
  const { accessVersion } = c.env.feed.state;
  const { kind, caller } = await identify(c);
  return {
    accessVersion,
    until: performance.now() + RECHECK_MS[kind],
    filter: audibleTo(c, caller),
  };
}

const event = (name: string, id: string, data: object) =>
  `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;

/** Empty for an entry that this server does not know. */
function changeEvent({ env }: ApiContext, notice: Notice): string {
  const { registry, action, version } = notice;
  const entry = entryStoredAs(
    env.feed.state,
    env.definitions().registries.get(registry),
    notice.key,
  );
  if (isValueAction(action) && !entry?.readable) return "";
  const { key } = entry ?? notice;
  const change: ChangeEvent = { registry, key, owner: notice.owner || undefined, action, version };
  return event("change", idOf(notice), change);
}

async function* events(c: ApiContext, start: Position, missed: boolean, place: StreamPlace) {
  const { db, feed } = c.env;
  try {
    yield `retry: 500\n${event("ready", start.join("."), { missed })}`;
    let hearing = await hearingOf(c);
    let heartbeatAt = performance.now() + HEARTBEAT_MS;
    for (let after = start; place.isHeld() && !feed.closed.aborted; ) {
      const [now, end] = [performance.now(), endOf(feed.state.lastChangeSet)];
      if (hearing.accessVersion !== feed.state.accessVersion || now > hearing.until) {
        hearing = await hearingOf(c);
      } else if (now > heartbeatAt) {
        // A proxy closes a connection that says nothing.
        heartbeatAt = now + HEARTBEAT_MS;
        yield ":\n\n";
      } else if (comparePlaces(after, end) === 0) {
        await feed.waitForNews();
      } else {
        // From memory for a listener that keeps up, and a page at a time for one that does not.
        const { filter } = hearing;
        const recent = feed.noticesAfter(after)?.filter((notice) => passes(filter, notice));
        const notices =
          recent ?? (await readNotices(db, { ...filter, after, before: end }, PAGE_SIZE));
        const last = recent ? undefined : notices[PAGE_SIZE - 1];
        after = last ? placeOf(last) : end;
        const text = notices.map((notice) => changeEvent(c, notice)).join("");
        if (text) yield text;
      }
    }
  } catch {
    // The stream ends. The listener reconnects, and is then told why, or resumes where it was.
  } finally {
    place.release();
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
    const place = c.env.limits.openStream(kind, id);
    return streamReply(
      events(c, missed ? end : wanted, missed, place),
      "text/event-stream",
      place.release,
    );
  },
);
