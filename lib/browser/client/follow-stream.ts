// Follows the event stream across connections, or polls it where a platform buffers replies.
import type { PageNotification, ReadyEvent } from "../../shared/protocol/changes.ts";
import { wait } from "./wait.ts";

export type OnEvent = (name: string, data: string, id: string) => void;

/**
 * Makes one request to the stream, with this query, until it ends or the signal aborts. It
 * resolves to true if that failed in a way that the listeners should find out about.
 */
export type Connect = (query: string, onEvent: OnEvent, signal: AbortSignal) => Promise<boolean>;

/** Until when to poll, as an earlier page has found out, and a way to tell the next one. */
export interface PollMemory {
  until: number;
  keep(until: number): void;
}

const RETRY_MS = { first: 250, max: 3000 };
/** A stream starts with an event. If none comes in this time, something holds the reply back. */
const BUFFERED_MS = 5000;
const SILENT_MS = 30_000;
const POLL_MS = 3000;
/** The server may only have been slow, so the stream gets another try after this long. */
const POLL_FOR_MS = 30 * 60_000;

/** Reports changes until the signal aborts. Each connection goes on from the last one's last event. */
export async function followStream(
  connect: Connect,
  onChange: (change: PageNotification) => void,
  stop: AbortSignal,
  memory?: PollMemory,
): Promise<void> {
  const servers = new Set<string>();
  let caller: string | undefined;
  let lastId = "";
  let pollUntil = memory?.until ?? 0;
  let hasStreamed = false;
  let backoff = RETRY_MS.first;

  /** No event says that a deploy has changed the defaults, or that the caller is somebody else. */
  function onReady(ready: ReadyEvent) {
    const isKnown = ready.server && servers.has(ready.server) && ready.caller === caller;
    if (!lastId || ready.missed || !isKnown) onChange("anything");
    if (ready.server) servers.add(ready.server);
    caller = ready.caller;
  }

  /** One request. It is given up if its first event takes longer than `patience`. */
  async function request(polls: boolean, patience: number) {
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    const timer = setTimeout(abort, patience);
    let wasReady = false;
    const onEvent: OnEvent = (name, data, id) => {
      if (name === "ready") {
        clearTimeout(timer);
        wasReady = true;
        onReady(JSON.parse(data));
      }
      if (name === "change") onChange(JSON.parse(data));
      if (name === "proposal") onChange(name);
      lastId = id;
    };
    const query = [polls && "poll=true", lastId && `checkpoint=true&lastEventId=${lastId}`].filter(
      Boolean,
    );
    stop.addEventListener("abort", abort);
    const failed = await connect(
      query.length ? `?${query.join("&")}` : "",
      onEvent,
      attempt.signal,
    );
    stop.removeEventListener("abort", abort);
    clearTimeout(timer);
    return { wasReady, failed, wasSilent: attempt.signal.aborted };
  }

  while (!stop.aborted) {
    const polls = Date.now() < pollUntil;
    const mayBeBuffered = !polls && !hasStreamed;
    const { wasReady, failed, wasSilent } = await request(
      polls,
      mayBeBuffered ? BUFFERED_MS : SILENT_MS,
    );
    if (stop.aborted) return;
    if (wasSilent && mayBeBuffered) {
      pollUntil = Date.now() + POLL_FOR_MS;
      memory?.keep(pollUntil);
    }
    if (wasReady && !polls) hasStreamed = true;
    if (!wasReady) lastId = "";
    if (failed || wasSilent) onChange("anything");
    backoff = wasReady ? RETRY_MS.first : Math.min(backoff * 2, RETRY_MS.max);
    await wait((polls ? POLL_MS : backoff) * (0.5 + Math.random() / 2), stop);
  }
}
