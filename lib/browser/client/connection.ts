import { createParser } from "eventsource-parser";
import { clientError } from "../../shared/errors/client-errors.ts";
import type { ChangeNotification } from "../../shared/protocol/changes.ts";
import { requireOk } from "../../shared/protocol/read-reply.ts";

/** Calls a path under /api/v1. It rejects for anything but success and 304. */
export type Send = (
  path: string,
  init?: Omit<RequestInit, "headers"> & { headers?: Record<string, string> },
  /** With a session, preferences without an owner are the person's own, unless this says otherwise. */
  layer?: { isShared: boolean },
) => Promise<Response>;

const REQUEST_TIMEOUT_MS = 15_000;
/** Reconnect after this long without data. The server sends a heartbeat every 15 seconds. */
const IDLE_TIMEOUT_MS = 40_000;
const RETRY_MS = { first: 250, max: 3000 };

export const apiUrlOf = (url: string) => `${url.replace(/\/+$/, "")}/api/v1`;

export function createSend(url: string, token: string | undefined, stop: AbortSignal): Send {
  const base = apiUrlOf(url);
  const inFlight = new Set<AbortController>();
  stop.addEventListener("abort", () => {
    for (const request of inFlight) request.abort();
  });

  return async (path, init) => {
    const request = new AbortController();
    AbortSignal.timeout(REQUEST_TIMEOUT_MS).addEventListener("abort", () => request.abort());
    // Closing the client aborts only reads. A write that has been sent is allowed to finish.
    if (!init?.method) inFlight.add(request);
    if (stop.aborted) request.abort();
    const reply = await fetch(base + path, {
      signal: request.signal,
      ...init,
      headers: { ...init?.headers, ...(token && { authorization: `Bearer ${token}` }) },
      cache: "no-store",
    })
      .finally(() => inFlight.delete(request))
      .catch((cause: unknown) => {
        throw clientError("url_unreachable", { url }, { cause });
      });
    return reply.status === 304 ? reply : requireOk(reply);
  };
}

/**
 * Listens to the event stream until the signal aborts. Every connection attempt, even a failed one,
 * reports "anything". So if the stream is blocked, the client falls back to polling.
 */
export async function followStream(
  send: Send,
  onChange: (change: ChangeNotification) => void,
  stop: AbortSignal,
) {
  let backoff = RETRY_MS.first;
  const parser = createParser({
    onEvent({ event, data }) {
      if (event === "change") onChange(JSON.parse(data));
      if (event !== "ready") return;
      backoff = RETRY_MS.first;
      onChange("anything");
    },
  });

  while (!stop.aborted) {
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    stop.addEventListener("abort", abort);
    let watchdog = setTimeout(abort, IDLE_TIMEOUT_MS);
    try {
      const { body } = await send("/events", { signal: attempt.signal });
      const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
      for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
        clearTimeout(watchdog);
        watchdog = setTimeout(abort, IDLE_TIMEOUT_MS);
        parser.feed(next.value);
      }
    } catch {
      // Ignored. If the server is unreachable, the refetches that follow report it to the caller.
    }
    clearTimeout(watchdog);
    stop.removeEventListener("abort", abort);
    abort();
    parser.reset();
    if (stop.aborted) return;
    onChange("anything");
    await wait(backoff * (0.5 + Math.random() / 2), stop);
    backoff = Math.min(backoff * 2, RETRY_MS.max);
  }
}

export function wait(milliseconds: number, stop: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, stop.aborted ? 0 : milliseconds);
    function end() {
      clearTimeout(timer);
      stop.removeEventListener("abort", end);
      resolve();
    }
    stop.addEventListener("abort", end);
  });
}
