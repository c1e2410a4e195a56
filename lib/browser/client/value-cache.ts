import { clientError } from "../../shared/errors/client-errors.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { ChangeNotification, PageNotification } from "../../shared/protocol/changes.ts";
import type { Resolved } from "../../shared/protocol/replies.ts";
import type { LayerAddress } from "../../shared/protocol/values.ts";
import type { Send } from "./connection.ts";
import { wait } from "./wait.ts";

/** The last known values of one registry, for one owner or for everybody. */
export interface CachedLayer {
  readonly layer: LayerAddress;
  readonly watchers: Set<() => void>;
  values?: Record<string, Partial<Resolved>> | undefined;
  /** Maps the old keys of renamed entries to their current keys. */
  renamed?: Record<string, string>;
  etag?: string | undefined;
  /** Why the last read failed. */
  error?: DialboardError | undefined;
  /** The latest read that is in flight or queued. */
  pendingRead?: Promise<void> | undefined;
  /** True if the cached values must not be used, as after a write by this client. */
  needsRead?: boolean;
  neededRead?: Promise<void>;
}

const RETRY_MS = 1000;
const MAX_CONCURRENT_READS = 4;
/** These errors clear the cached values. Any other counts as an outage, and the values stay. */
const PERMANENT_ERRORS = [
  "unauthenticated",
  "wrong_person",
  "forbidden",
  "not_found",
  "malformed",
  "bad_configuration",
];

export function valuesPath({ registry, owner }: LayerAddress): string {
  const query = owner === undefined ? "" : `?${new URLSearchParams({ owner })}`;
  return `/registries/${encodeURIComponent(registry)}/values${query}`;
}

/** An LRU cache of layers. It refetches the layers that a change notification affects. */
export function createValueCache(send: Send, maxCopies: number, stop: AbortSignal) {
  const layers = new Map<string, CachedLayer>();
  const stale = new Set<CachedLayer>();
  let workers = 0;
  let isUnreachable = false;
  let timesCleared = 0;

  async function read(cached: CachedLayer): Promise<void> {
    stale.delete(cached);
    const clearedBefore = timesCleared;
    try {
      const headers: Record<string, string> = cached.etag ? { "if-none-match": cached.etag } : {};
      const reply = await send(valuesPath(cached.layer), { headers });
      const body = reply.status === 304 ? undefined : await reply.json();
      // The reply may be for the person before.
      if (timesCleared !== clearedBefore) return read(cached);
      if (body) {
        cached.values = body.values;
        cached.renamed = body.renamed;
        cached.etag = reply.headers.get("etag") ?? undefined;
      }
      cached.error = undefined;
      isUnreachable = false;
    } catch (cause) {
      cached.error =
        cause instanceof DialboardError
          ? cause
          : clientError("reply_unreadable", { reason: messageOf(cause) }, { cause });
      isUnreachable = !PERMANENT_ERRORS.includes(cached.error.code);
      if (!isUnreachable) dropValues(cached);
      else if (shouldRefetch(cached) && layers.get(idOf(cached.layer)) === cached)
        markStale(cached);
    }
    for (const watcher of [...cached.watchers]) watcher();
  }

  /** Queues the reads of one layer, so that an older reply never overwrites a newer one. */
  function refresh(cached: CachedLayer): Promise<void> {
    const pendingRead = (cached.pendingRead ?? Promise.resolve()).then(async () => {
      await read(cached);
      if (cached.pendingRead === pendingRead) cached.pendingRead = undefined;
    });
    cached.pendingRead = pendingRead;
    return pendingRead;
  }

  function markStale(cached: CachedLayer) {
    stale.add(cached);
    if (workers < MAX_CONCURRENT_READS) work();
  }

  async function work() {
    workers++;
    for (const cached of stale) {
      stale.delete(cached);
      if (cached.error && isUnreachable) await wait(RETRY_MS, stop);
      if (stop.aborted) break;
      await refresh(cached);
    }
    workers--;
  }

  function cachedLayerOf(layer: LayerAddress): CachedLayer {
    const id = idOf(layer);
    const cached = layers.get(id) ?? { layer, watchers: new Set() };
    layers.delete(id);
    for (const [oldId, old] of layers) {
      if (layers.size < maxCopies) break;
      if (old.watchers.size === 0 && layers.delete(oldId)) stale.delete(old);
    }
    layers.set(id, cached);
    return cached;
  }

  const affectedBy = (change: ChangeNotification | LayerAddress) =>
    [...layers.values()].filter(
      ({ layer }) =>
        change === "anything" ||
        (layer.registry === change.registry && (change.owner ?? layer.owner) === layer.owner),
    );

  return {
    cachedLayerOf,
    /** Waits for the server only if nothing is cached yet, or after `markUnusable`. */
    async load(cached: CachedLayer): Promise<CachedLayer> {
      if (cached.needsRead) {
        cached.needsRead = false;
        cached.neededRead = refresh(cached);
      }
      await (cached.values ? cached.neededRead : (cached.pendingRead ?? refresh(cached)));
      return cached;
    },
    onChange(change: PageNotification) {
      if (change === "proposal") return;
      for (const cached of affectedBy(change)) if (shouldRefetch(cached)) markStale(cached);
    },
    /** Drops all values, so that not even an outage brings them back, and reads the watched ones. */
    clear() {
      timesCleared++;
      for (const cached of layers.values()) {
        dropValues(cached);
        if (cached.watchers.size > 0) markStale(cached);
      }
    },
    markUnusable(layer: LayerAddress) {
      for (const cached of affectedBy(layer)) cached.needsRead = true;
    },
  };
}

function dropValues(cached: CachedLayer): void {
  cached.values = undefined;
  cached.etag = undefined;
}

/** A layer with an error, no values and no watchers is not refetched until it is requested. */
const shouldRefetch = ({ values, watchers, error }: CachedLayer) =>
  !error || values !== undefined || watchers.size > 0;

const idOf = ({ registry, owner }: LayerAddress) => JSON.stringify([registry, owner]);
