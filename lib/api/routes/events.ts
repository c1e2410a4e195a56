import { Hono } from "hono";
import { type ChangeEvent, isValueAction } from "../../model/history.ts";
import { hasRole } from "../../model/roles.ts";
import { endOfLog, followLog } from "../../operations/follow.ts";
import { idOf, parsePosition, visibleTo } from "../../operations/history.ts";
import type { LogFilter, Position } from "../../store/log.ts";
import { readState } from "../../store/state.ts";
import { SHARED } from "../../store/values.ts";
import { requireCaller } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { streamReply } from "../stream.ts";

const QUIET_SPELLS_PER_HEARTBEAT = 25;

/** Asked again and again, so that a revoked token, an ended session or a new role takes effect. */
async function audibleNow(c: ApiContext): Promise<LogFilter> {
  const caller = await requireCaller(c);
  const filter = visibleTo(caller, c.env.definitions(), {});
  // A member's values follow the shared layer, so they hear that it changed, though not how.
  return hasRole(caller, "viewer") || !filter.owners?.length
    ? filter
    : { ...filter, owners: [...filter.owners, SHARED] };
}

const event = (name: string, id: string, data: object) =>
  `event: ${name}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;

async function* events(c: ApiContext, start: Position, missed: boolean): AsyncGenerator<string> {
  yield `retry: 500\n${event("ready", start.join("."), { missed })}`;
  let quiet = 0;
  try {
    for await (const row of followLog(c.env, start, () => audibleNow(c))) {
      if (!row) {
        // A proxy closes a connection that says nothing.
        yield ++quiet % QUIET_SPELLS_PER_HEARTBEAT === 0 ? ":\n\n" : "";
        continue;
      }
      const { registry, key, action, version } = row;
      const isDeclared = c.env.definitions().registries.get(registry)?.entries.has(key);
      if (isValueAction(action) && !isDeclared) continue;
      const change: ChangeEvent = { registry, key, owner: row.owner || undefined, action, version };
      yield event("change", idOf(row), change);
    }
  } catch {
    // The stream ends. The listener reconnects, and is then told why, or resumes where it was.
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
    await requireCaller(c);
    const lastId = c.req.header("last-event-id") || c.req.query("lastEventId");
    const end = await endOfLog(c.env);
    const wanted = lastId ? parsePosition(lastId) : end;
    // The log may have been pruned past that place, or restored from a backup that is older than it.
    const missed = wanted[0] < (await readState(c.env.db)).prunedChangeSet || wanted[0] > end[0];
    return streamReply(events(c, missed ? end : wanted, missed), "text/event-stream");
  },
);
