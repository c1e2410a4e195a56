import { Access } from "../access/access.ts";
import { entryStoredAs } from "../settings/renamed-keys.ts";
import type { MaybeAsync } from "../shared/async/maybe-async.ts";
import { hasCode } from "../shared/errors/dialboard-error.ts";
import { type ChangeEvent, isValueAction } from "../shared/protocol/changes.ts";
import { layerOfRow } from "../store/layers.ts";
import { comparePositions, endOf, type LogPosition, positionOf } from "../store/log-position.ts";
import {
  type ChangeSummary,
  isInLogAccess,
  type LogAccess,
  readSummaries,
} from "../store/rows/change-log.ts";
import { shownKey } from "../store/rows/group-rows.ts";
import type { ApiContext } from "./context.ts";
import { hasAnyLeft } from "./departures.ts";
import type { Identity } from "./identify.ts";
import type { StreamSlot } from "./rate-limits.ts";
import { streamReply, type TextSource } from "./stream-reply.ts";

const PAGE_SIZE = 500;
const HEARTBEAT_MS = 15_000;
/**
 * In a host, streams end and clients reconnect. An open one would keep the host's server from closing.
 * And its middleware reads the session once for each request, so only a new request sees a sign-out.
 */
const HOST_STREAM_MS = 20_000;
/**
 * How often a stream rechecks its credential. Expiry changes nothing in the database, so it must be
 * polled. A session is more expensive to look up than a token.
 */
const RECHECK_MS = { token: 1000, browser: 15_000 };

/** What differs between the protocols that send changes as server-sent events. */
export interface StreamProtocol {
  /** Called again whenever the listener's access may have changed. */
  identify(): MaybeAsync<Identity>;
  firstEvent: string;
  /** The text that tells the listener to read everything again, as of a position. */
  readAgain?(position: LogPosition): string;
  /** The text, which may be empty, for the changes up to a place that the listener may know of. */
  format(changes: [ChangeSummary, ChangeEvent][], upTo: LogPosition): string;
  /** Ends the stream once the listener is up to date. */
  endsWhenCurrent?: boolean;
}

/** The changes stay in the log, so an outage only delays them. */
function unlessUnavailable<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (!hasCode(error, "unavailable")) throw error;
    return undefined;
  });
}

/**
 * Which events the caller may receive. The result is valid until anyone's access or groups change, or until
 * it is time to recheck for expiry. Undefined in an outage.
 */
async function currentAccess({ env }: ApiContext, protocol: StreamProtocol) {
  const { accessVersion, groupsVersion } = env.feed.state;
  const { kind, caller } = await protocol.identify();
  const access = new Access(env, caller);
  const filter = await unlessUnavailable(access.events());
  if (!filter) return undefined;
  return {
    accessVersion,
    groupsVersion,
    until: performance.now() + RECHECK_MS[kind],
    isStaff: access.isStaff,
    filter,
  };
}

/** Undefined for an entry that this server does not know. */
function changeEvent(
  { env }: ApiContext,
  isStaff: boolean,
  logged: ChangeSummary,
): ChangeEvent | undefined {
  const { registry, action, version } = logged;
  const entry = entryStoredAs(
    env.feed.state,
    env.definitions().registries.get(registry),
    logged.key,
  );
  if (isValueAction(action) && !entry?.readable) return undefined;
  const { key } = entry ?? logged;
  const { owner, group } = layerOfRow(logged);
  return {
    registry,
    key: shownKey(key),
    owner,
    group: isStaff ? group : undefined,
    action,
    version,
  };
}

/**
 * Returns a function that reads the next text to send to a listener. The text may be empty. The
 * function returns undefined if there is nothing to do until the next change.
 */
function createEventReader(c: ApiContext, start: LogPosition, protocol: StreamProtocol) {
  const { db, feed } = c.env;
  let after = start;
  let access: Awaited<ReturnType<typeof currentAccess>> | undefined;
  let heartbeatAt = performance.now() + HEARTBEAT_MS;
  const tryLater = () => feed.waitForChange().then(() => "");

  function format(isStaff: boolean, changes: readonly ChangeSummary[], upTo: LogPosition): string {
    after = upTo;
    // After a move, the listener may inherit from other groups.
    if (access?.filter.scopes && changes.some(({ action }) => action === "move"))
      access = undefined;
    return protocol.format(
      changes.flatMap((logged): [ChangeSummary, ChangeEvent][] => {
        const change = changeEvent(c, isStaff, logged);
        return change ? [[logged, change]] : [];
      }),
      upTo,
    );
  }

  async function readPage(isStaff: boolean, filter: LogAccess, end: LogPosition): Promise<string> {
    const page = await readSummaries(db, { ...filter, after, before: end }, PAGE_SIZE);
    const last = page[PAGE_SIZE - 1];
    const upTo = last ? positionOf(last) : end;
    const notice = (await hasAnyLeft(c.env, filter, after, upTo)) && protocol.readAgain?.(after);
    return (notice || "") + format(isStaff, page, upTo);
  }

  return (): MaybeAsync<string> | undefined => {
    const now = performance.now();
    const end = endOf(feed.state.lastChangeSet);
    const { accessVersion, groupsVersion } = feed.state;
    if (
      access?.accessVersion !== accessVersion ||
      now > access.until ||
      (access.filter.scopes && access.groupsVersion !== groupsVersion)
    ) {
      return currentAccess(c, protocol).then((renewed) => {
        access = renewed;
        return renewed ? "" : tryLater();
      });
    }
    if (now > heartbeatAt) {
      // Proxies close idle connections.
      heartbeatAt = now + HEARTBEAT_MS;
      return ":\n\n";
    }
    if (comparePositions(after, end) === 0) return undefined;
    // Read from memory if the listener is up to date, and otherwise page through the database.
    const { isStaff, filter } = access;
    const needsMembers = filter.scopes?.some(({ membersOf }) => membersOf);
    const recent = (needsMembers ? undefined : feed.changesAfter(after))?.filter((logged) =>
      isInLogAccess(filter, logged),
    );
    if (recent) return format(isStaff, recent, end);
    if (!feed.reachability.isReachable) return undefined;
    return unlessUnavailable(readPage(isStaff, filter, end)).then((text) => text ?? tryLater());
  };
}

function events(
  c: ApiContext,
  start: LogPosition,
  protocol: StreamProtocol,
  slot: StreamSlot,
): TextSource {
  const { feed } = c.env;
  const nextText = createEventReader(c, start, protocol);
  const endsAt = c.env.isInHost ? performance.now() + HOST_STREAM_MS : Infinity;
  let firstEvent = `retry: 500\n${protocol.firstEvent}`;
  let stopWatching: (() => void) | undefined;
  function cancel() {
    slot.release();
    stopWatching?.();
  }

  const pull: TextSource["pull"] = (onText, onError) => {
    // Also called after an error. The client then reconnects, and either gets the error or resumes
    // from its last event.
    function end() {
      cancel();
      onText(undefined);
    }
    const sendOrPull = (text: string) => (text ? onText(text) : pull(onText, onError));
    if (!slot.isHeld() || feed.closed.aborted || performance.now() > endsAt) return end();
    stopWatching ??= feed.watch("stream");
    try {
      const text = firstEvent || nextText();
      firstEvent = "";
      if (text === undefined && protocol.endsWhenCurrent) end();
      else if (text === undefined) feed.waitForChange().then(() => pull(onText, onError));
      else if (typeof text === "string") sendOrPull(text);
      else text.then(sendOrPull, end);
    } catch {
      end();
    }
  };
  return { pull, cancel };
}

/** Streams the changes after `start` to a listener who has been authenticated. */
export function streamEvents(
  c: ApiContext,
  { kind, id }: Identity,
  start: LogPosition,
  protocol: StreamProtocol,
): Response {
  const slot = c.env.limits.openStream(kind, id);
  // Hono drops the body of a HEAD reply unread, so its stream would never end.
  if (c.req.raw.method === "HEAD") slot.release();
  const reply = streamReply(events(c, start, protocol, slot), "text/event-stream");
  // A server that is closing still serves a connection that is kept alive, so the next stream would follow.
  if (c.env.isInHost) reply.headers.set("connection", "close");
  return reply;
}
