import { clientError } from "../errors/client-errors.ts";
import { DialboardError } from "../errors/dialboard-error.ts";
import { messageOf } from "../errors/thrown.ts";
import type { ChangeNotification } from "../protocol/changes.ts";
import type { Resolved } from "../protocol/replies.ts";
import type { LayerAddress } from "../protocol/values.ts";
import { type Send, wait } from "./connection.ts";

/** The last known values of one registry, for one owner or for everybody. */
export interface CachedLayer {
  readonly layer: LayerAddress;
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

export function valuesPath({ registry, owner }: LayerAddress): string {
  const query = owner === undefined ? "" : `?${new URLSearchParams({ owner })}`;
  return `/registries/${encodeURIComponent(registry)}/values${query}`;
}

/** Keeps copies of the most recently used scopes, and reads again those that news concerns. */
export function createValueCache(send: Send, maxCopies: number, stop: AbortSignal) {
  const copies = new Map<string, CachedLayer>();
  const stale = new Set<CachedLayer>();
  let workers = 0;
  let isUnreachable = false;

  async function read(copy: CachedLayer): Promise<void> {
    stale.delete(copy);
    try {
      const headers: Record<string, string> = copy.etag ? { "if-none-match": copy.etag } : {};
      const reply = await send(valuesPath(copy.layer), { headers });
      if (reply.status !== 304) {
        const { values, renamed } = await reply.json();
        Object.assign(copy, { values, renamed });
        copy.etag = reply.headers.get("etag") ?? undefined;
      }
      copy.error = undefined;
      isUnreachable = false;
    } catch (cause) {
      copy.error =
        cause instanceof DialboardError
          ? cause
          : clientError("reply_unreadable", { reason: messageOf(cause) }, { cause });
      isUnreachable = !REFUSALS.includes(copy.error.code);
      if (!isUnreachable) [copy.values, copy.etag] = [undefined, undefined];
      else if (isWorthReading(copy) && copies.get(idOf(copy.layer)) === copy) markStale(copy);
    }
    for (const watcher of [...copy.watchers]) watcher();
  }

  /** Reads of one copy take turns, so that an older reply never lands on a newer one. */
  function refresh(copy: CachedLayer): Promise<void> {
    const reading = (copy.reading ?? Promise.resolve()).then(async () => {
      await read(copy);
      if (copy.reading === reading) copy.reading = undefined;
    });
    copy.reading = reading;
    return reading;
  }

  function markStale(copy: CachedLayer) {
    stale.add(copy);
    if (workers < READS_AT_ONCE) work();
  }

  async function work() {
    workers++;
    for (const copy of stale) {
      stale.delete(copy);
      if (copy.error && isUnreachable) await wait(RETRY_MS, stop);
      if (stop.aborted) break;
      await refresh(copy);
    }
    workers--;
  }

  function copyOf(layer: LayerAddress): CachedLayer {
    const id = idOf(layer);
    const copy = copies.get(id) ?? { layer, watchers: new Set() };
    copies.delete(id);
    for (const [oldId, old] of copies) {
      if (copies.size < maxCopies) break;
      if (old.watchers.size === 0 && copies.delete(oldId)) stale.delete(old);
    }
    copies.set(id, copy);
    return copy;
  }

  const affectedBy = (change: ChangeNotification | LayerAddress) =>
    [...copies.values()].filter(
      ({ layer }) =>
        change === "anything" ||
        (layer.registry === change.registry && (change.owner ?? layer.owner) === layer.owner),
    );

  return {
    copyOf,
    /** Waits only if nothing is known yet, or for this client's own write. */
    async load(copy: CachedLayer): Promise<CachedLayer> {
      if (copy.isBehind) {
        copy.isBehind = false;
        copy.catchingUp = refresh(copy);
      }
      await (copy.values ? copy.catchingUp : (copy.reading ?? refresh(copy)));
      return copy;
    },
    onChange(change: ChangeNotification) {
      for (const copy of affectedBy(change)) if (isWorthReading(copy)) markStale(copy);
    },
    markWritten(layer: LayerAddress) {
      for (const copy of affectedBy(layer)) copy.isBehind = true;
    },
  };
}

/** A copy that has failed, holds nothing and has no watcher waits until somebody asks again. */
const isWorthReading = ({ values, watchers, error }: CachedLayer) =>
  !error || values !== undefined || watchers.size > 0;

const idOf = ({ registry, owner }: LayerAddress) => JSON.stringify([registry, owner]);
