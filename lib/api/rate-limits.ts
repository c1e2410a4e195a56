import { LRUCache } from "lru-cache";
import { requestError } from "../shared/errors/request-errors.ts";

/** Requests per second. A burst may use ten seconds of the allowance at once. */
const RATES = { token: 50_000, browser: 500, unknown: 100, signIn: 10 };
const BURST_SECONDS = 10;
const MAX_STREAMS = { token: 1000, browser: 50 };

export interface StreamSlot {
  isHeld(): boolean;
  release(): void;
}

export type Limits = ReturnType<typeof createLimits>;

/**
 * Rate and stream limits per caller or IP address. `callerRate` replaces the `token` and `browser`
 * rates.
 */
export function createLimits(callerRate: number | undefined) {
  const rates = callerRate ? { ...RATES, token: callerRate, browser: callerRate } : RATES;
  // Generic cell rate algorithm (GCRA): for each key, the time at which its requests so far would
  // end if they had arrived evenly at the allowed rate.
  const dueAt = new LRUCache<string, { time: number }>({ max: 50_000 });
  const streams = new Map<string, Set<StreamSlot>>();

  return {
    countRequest(kind: keyof typeof RATES, id: string): void {
      const key = `${kind}/${id}`;
      const now = performance.now();
      let due = dueAt.get(key);
      if (!due) {
        due = { time: now };
        dueAt.set(key, due);
      }
      const time = Math.max(due.time, now) + 1000 / rates[kind];
      if (time - now > BURST_SECONDS * 1000) {
        throw requestError("rate_limited", { limit: rates[kind] }, { retryAfter: 1 });
      }
      due.time = time;
    },

    openStream(kind: keyof typeof MAX_STREAMS, id: string): StreamSlot {
      const key = `${kind}/${id}`;
      const open = streams.get(key) ?? new Set();
      if (open.size >= MAX_STREAMS[kind]) {
        throw requestError("too_many_streams", { limit: open.size }, { retryAfter: 5 });
      }
      const slot: StreamSlot = {
        isHeld: () => open.has(slot),
        release() {
          const wasHeld = open.delete(slot);
          if (wasHeld && open.size === 0) streams.delete(key);
        },
      };
      open.add(slot);
      streams.set(key, open);
      return slot;
    },

    openStreams: () => [...streams.values()].reduce((sum, open) => sum + open.size, 0),
  };
}
