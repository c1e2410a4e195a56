import { setTimeout as sleep } from "node:timers/promises";
import { readState } from "./state.ts";
import type { Database } from "./tables.ts";

const POLL_MS = 150;

export interface Feed {
  /** Resolves to true once there is a change set after this one, or to false after `milliseconds`. */
  hasNews(afterChangeSet: number, milliseconds: number): Promise<boolean>;
  /** Aborts when the process is shutting down. */
  readonly closed: AbortSignal;
  close(): void;
}

/**
 * Watches the log for change sets from any process. However many listeners wait, it asks the
 * database one question at each tick, and none while nobody waits.
 */
export function createFeed(db: Database): Feed {
  const closing = new AbortController();
  let tick: Promise<number> | undefined;

  async function poll(): Promise<number> {
    try {
      await sleep(POLL_MS, undefined, { signal: closing.signal });
      return (await readState(db)).lastChangeSet;
    } catch {
      // The log keeps everything, so a failed look costs only a delay.
      return 0;
    } finally {
      tick = undefined;
    }
  }

  return {
    closed: closing.signal,
    close: () => closing.abort(),
    async hasNews(afterChangeSet, milliseconds) {
      for (let waited = 0; waited < milliseconds && !closing.signal.aborted; waited += POLL_MS) {
        tick ??= poll();
        if ((await tick) > afterChangeSet) return true;
      }
      return false;
    },
  };
}
