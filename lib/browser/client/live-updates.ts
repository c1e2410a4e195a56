import type { PageNotification } from "../../shared/protocol/changes.ts";

const RETRY_MS = 2000;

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
  async function listen(until: AbortSignal) {
    while (!until.aborted) {
      await listenUntilRefused(url, broadcast, until);
      if (!until.aborted) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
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

/** The browser reconnects by itself after a lost connection, but not after an error reply. */
function listenUntilRefused(
  url: string,
  broadcast: ChangeListener,
  signal: AbortSignal,
): Promise<void> {
  return new Promise((resolve) => {
    const source = new EventSource(url);
    function end() {
      source.close();
      signal.removeEventListener("abort", end);
      resolve();
    }
    let wasReady = false;
    source.addEventListener("ready", () => {
      wasReady = true;
      broadcast("anything");
    });
    source.addEventListener("change", ({ data }) => broadcast(JSON.parse(data)));
    source.addEventListener("proposal", () => broadcast("proposal"));
    source.onerror = () => {
      if (source.readyState !== EventSource.CLOSED) return;
      // The session may have ended, which the listeners' next reads will tell them.
      if (wasReady) broadcast("anything");
      end();
    };
    signal.addEventListener("abort", end);
  });
}
