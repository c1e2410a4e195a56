import type { PageNotification } from "../../shared/protocol/changes.ts";
import { type Connect, followStream, type PollMemory } from "./follow-stream.ts";

type ChangeListener = (change: PageNotification) => void;

const followed = new Map<string, { listeners: Set<ChangeListener>; stop: AbortController }>();

/** Listens to an account's event stream until the signal aborts. A page's listeners share it. */
export function followChanges(
  url: string,
  account: string,
  onChange: ChangeListener,
  signal: AbortSignal,
): void {
  const name = `dialboard.events.${url}.${account}`;
  const known = followed.get(name);
  const { listeners, stop } = known ?? { listeners: new Set(), stop: new AbortController() };
  followed.set(name, { listeners: listeners.add(onChange), stop });
  signal.addEventListener("abort", () => {
    listeners.delete(onChange);
    if (listeners.size > 0) return;
    followed.delete(name);
    stop.abort();
  });
  const tellAll: ChangeListener = (change) => {
    for (const listener of listeners) listener(change);
  };
  if (!known) followInOneTab(name, url, tellAll, stop.signal);
}

/**
 * Browsers allow only six connections per host, so one tab holds a Web Lock, listens, and
 * broadcasts to the account's other tabs.
 */
function followInOneTab(
  name: string,
  url: string,
  onChange: ChangeListener,
  signal: AbortSignal,
): void {
  const channel = new BroadcastChannel(name);
  channel.onmessage = ({ data }) => onChange(data);
  signal.addEventListener("abort", () => channel.close());

  function broadcast(change: PageNotification) {
    onChange(change);
    channel.postMessage(change);
  }
  const listen = (until: AbortSignal) =>
    followStream(connectTo(url), broadcast, until, pollMemoryOf(url));
  // Web Locks need HTTPS or loopback. `request` rejects if the signal aborts while it waits.
  if (navigator.locks)
    navigator.locks.request(name, { signal }, () => listen(signal)).catch(() => {});
  else whileVisible(listen, signal);
}

/** Starts the work each time the tab is shown, and aborts it when the tab is hidden. */
function whileVisible(work: (until: AbortSignal) => unknown, signal: AbortSignal): void {
  let shown: AbortController | undefined;
  function follow() {
    shown?.abort();
    if (document.hidden || signal.aborted) return;
    shown = new AbortController();
    work(shown.signal);
  }
  document.addEventListener("visibilitychange", follow, { signal });
  signal.addEventListener("abort", follow);
  follow();
}

/** Kept for the origin, so that not every page holds a request open on a platform that buffers. */
function pollMemoryOf(url: string): PollMemory {
  const key = `dialboard.pollUntil.${url}`;
  let until = 0;
  try {
    until = Number(localStorage.getItem(key));
  } catch {
    // Storage may be turned off.
  }
  return {
    until,
    keep(time) {
      try {
        localStorage.setItem(key, String(time));
      } catch {
        // Or full.
      }
    },
  };
}

function connectTo(url: string): Connect {
  let wasReady = false;
  return (query, onEvent, signal) =>
    new Promise((resolve) => {
      const source = new EventSource(url + query);
      function end() {
        // If the server refuses, the session may have ended, which the listeners' reads will tell them.
        const isNewlyRefused = wasReady && source.readyState === EventSource.CLOSED;
        if (isNewlyRefused) wasReady = false;
        source.close();
        resolve(isNewlyRefused);
      }
      for (const name of ["ready", "change", "proposal", "checkpoint"])
        source.addEventListener(name, ({ data, lastEventId }) => {
          wasReady = true;
          onEvent(name, data, lastEventId);
        });
      source.onerror = end;
      signal.onabort = end;
    });
}
