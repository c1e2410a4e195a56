import type { Reachability } from "./reachability.ts";
import type { Connection } from "./tables.ts";

/** An open page shouldn't wait long, even for a notification that is lost. */
const STREAM_POLL_MS = 1000;

/** What needs the feed to poll while nobody reads. Each kind also has it poll at every notification. */
export type Watcher =
  /** An event stream. */
  | "stream"
  /** Code that is told of changes. */
  | "subscription"
  /** The same in a process that must make no query while it is idle, if notifications allow that. */
  | "quiet subscription"
  /** Whatever can bear a delay if notifications are lost. */
  | "background";

function intervalFor(watcher: Watcher, { pollMs, idlePollMs }: Connection, isNotified: boolean) {
  if (watcher === "background") return idlePollMs;
  if (!isNotified) return pollMs;
  if (watcher === "stream") return STREAM_POLL_MS;
  return watcher === "subscription" ? idlePollMs : Infinity;
}

/** Times the polls that no reader asks for. It keeps no process alive. */
export function createPollTimer(
  connection: Connection,
  reachability: Reachability,
  { isNotified, poll }: { isNotified(): boolean; poll(): void },
) {
  const counts = new Map<Watcher, number>();
  let timer: NodeJS.Timeout | undefined;

  /** Counts the time to the next poll from now. */
  function restart() {
    clearTimeout(timer);
    let delay = Infinity;
    for (const watcher of counts.keys())
      delay = Math.min(delay, intervalFor(watcher, connection, isNotified()));
    if (delay === Infinity) return;
    timer = setTimeout(poll, reachability.isReachable ? delay : reachability.retryDelay()).unref();
  }

  function watch(watcher: Watcher): () => void {
    const count = counts.get(watcher) ?? 0;
    counts.set(watcher, count + 1);
    if (count === 0) restart();
    let isWatching = true;
    return () => {
      if (!isWatching) return;
      isWatching = false;
      const left = (counts.get(watcher) ?? 0) - 1;
      if (left > 0) counts.set(watcher, left);
      else if (counts.delete(watcher)) restart();
    };
  }

  return {
    watch,
    restart,
    isWatched: () => counts.size > 0,
    stop() {
      counts.clear();
      clearTimeout(timer);
    },
  };
}
