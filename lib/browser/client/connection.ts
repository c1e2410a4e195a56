import { createParser } from "eventsource-parser";
import { clientError } from "../../shared/errors/client-errors.ts";
import { requireOk } from "../../shared/protocol/read-reply.ts";
import type { Connect } from "./follow-stream.ts";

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
 * Reads the event stream with `fetch`, which can send a token. It reports every failure, so that
 * the reads that follow find an outage, and keep the values current if only the stream is blocked.
 */
export function connectWith(send: Send): Connect {
  return async (query, onEvent, signal) => {
    const request = new AbortController();
    const abort = () => request.abort();
    signal.addEventListener("abort", abort);
    let watchdog = setTimeout(abort, IDLE_TIMEOUT_MS);
    let hasEvents = false;
    const parser = createParser({
      onEvent({ event = "", data, id = "" }) {
        hasEvents = true;
        onEvent(event, data, id);
      },
    });
    try {
      const { body } = await send(`/events${query}`, { signal: request.signal });
      const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
      for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
        clearTimeout(watchdog);
        watchdog = setTimeout(abort, IDLE_TIMEOUT_MS);
        parser.feed(next.value);
      }
      return !hasEvents;
    } catch {
      return true;
    } finally {
      clearTimeout(watchdog);
      abort();
    }
  };
}
