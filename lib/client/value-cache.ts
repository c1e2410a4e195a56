import { DialboardError } from "../errors/dialboard-error.ts";
import { messageOf } from "../errors/thrown.ts";
import type { News } from "../protocol/changes.ts";
import type { Resolved, Scope } from "../protocol/values.ts";
import { type Send, wait } from "./connection.ts";

/** The last known values of one registry, for one owner or for everybody. */
export interface Copy {
  readonly scope: Scope;
  readonly watchers: Set<() => void>;
  values?: Record<string, Partial<Resolved>> | undefined;
  /** Today's keys by earlier ones. */
  renamed?: Record<string, string>;
  etag?: string | undefined;
  /** Why the last read failed. */
  error?: DialboardError | undefined;
  /** The last read that is under way, or waits for its turn. */
  reading?: Promise<void> | undefined;
  /** This client has written something that the copy may lack. */
  isBehind?: boolean;
  catchingUp?: Promise<void>;
}

const RETRY_MS = 1000;
const READS_AT_ONCE = 4;
/** After any other failure the server is merely away, and the values stay. */
const REFUSALS = ["unauthenticated", "forbidden", "not_found", "malformed"];

export function valuesPath({ registry, owner }: Scope): string {
  const query = owner === undefined ? "" : `?${new URLSearchParams({ owner })}`;
  return `/registries/${encodeURIComponent(registry)}/values${query}`;
}

/** Keeps copies of the most recently used scopes, and reads again those that news concerns. */
export function createMirror(send: Send, mostCopies: number, stop: AbortSignal) {
  const copies = new Map<string, Copy>();
  const stale = new Set<Copy>();
  let workers = 0;
  let isAway = false;

  async function read(copy: Copy): Promise<void> {
    stale.delete(copy);
    try {
      const headers: Record<string, string> = copy.etag ? { "if-none-match": copy.etag } : {};
      const reply = await send(valuesPath(copy.scope), { headers });
      if (reply.status !== 304) {
        const { values, renamed } = await reply.json();
        Object.assign(copy, { values, renamed });
        copy.etag = reply.headers.get("etag") ?? undefined;
      }
      copy.error = undefined;
      isAway = false;
    } catch (cause) {
      copy.error =
        cause instanceof DialboardError
          ? cause
          : new DialboardError("unavailable", `The reply can't be read: ${messageOf(cause)}`, {
              cause,
            });
      isAway = !REFUSALS.includes(copy.error.code);
      if (!isAway) [copy.values, copy.etag] = [undefined, undefined];
      else if (isWorthReading(copy) && copies.get(idOf(copy.scope)) === copy) markStale(copy);
    }
    for (const watcher of [...copy.watchers]) watcher();
  }

  /** Reads of one copy take turns, so that an older reply never lands on a newer one. */
  function refresh(copy: Copy): Promise<void> {
    const reading = (copy.reading ?? Promise.resolve()).then(async () => {
      await read(copy);
      if (copy.reading === reading) copy.reading = undefined;
    });
    copy.reading = reading;
    return reading;
  }

  function markStale(copy: Copy) {
    stale.add(copy);
    if (workers < READS_AT_ONCE) work();
  }

  async function work() {
    workers++;
    for (const copy of stale) {
      stale.delete(copy);
      if (copy.error && isAway) await wait(RETRY_MS, stop);
      if (stop.aborted) break;
      await refresh(copy);
    }
    workers--;
  }

  function copyOf(scope: Scope): Copy {
    const id = idOf(scope);
    const copy = copies.get(id) ?? { scope, watchers: new Set() };
    copies.delete(id);
    for (const [oldId, old] of copies) {
      if (copies.size < mostCopies) break;
      if (old.watchers.size === 0 && copies.delete(oldId)) stale.delete(old);
    }
    copies.set(id, copy);
    return copy;
  }

  const concernedBy = (news: News | Scope) =>
    [...copies.values()].filter(
      ({ scope }) =>
        news === "anything" ||
        (scope.registry === news.registry && (news.owner ?? scope.owner) === scope.owner),
    );

  return {
    copyOf,
    /** Waits only if nothing is known yet, or for this client's own write. */
    async load(copy: Copy): Promise<Copy> {
      if (copy.isBehind) {
        copy.isBehind = false;
        copy.catchingUp = refresh(copy);
      }
      await (copy.values ? copy.catchingUp : (copy.reading ?? refresh(copy)));
      return copy;
    },
    hear(news: News) {
      for (const copy of concernedBy(news)) if (isWorthReading(copy)) markStale(copy);
    },
    noteWrite(scope: Scope) {
      for (const copy of concernedBy(scope)) copy.isBehind = true;
    },
  };
}

/** A copy that has failed, holds nothing and has no watcher waits until somebody asks again. */
const isWorthReading = ({ values, watchers, error }: Copy) =>
  !error || values !== undefined || watchers.size > 0;

const idOf = ({ registry, owner }: Scope) => JSON.stringify([registry, owner]);
