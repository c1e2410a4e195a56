import { batched } from "../../shared/async/batch.ts";
import { isShared } from "../../shared/protocol/values.ts";
import type { LayerCache } from "../../store/layer-cache.ts";
import { layerId, layerOfRow } from "../../store/layers.ts";
import { listRecordedRegistries } from "../../store/rows/schema-rows.ts";
import type { SharedSnapshot } from "../project/last-known-file.ts";
import type { OpenStorage } from "../project/storage.ts";

const RETRY_MS = 500;

/** Loads every shared layer, and again whenever one changes. */
export interface SharedFollower {
  /** Resolves once `onSnapshot` has had every change that the feed has seen. */
  catchUp(): Promise<void>;
}

export function followSharedLayers(
  { db, feed }: OpenStorage,
  cache: LayerCache,
  onSnapshot: (snapshot: SharedSnapshot) => Promise<void>,
): SharedFollower {
  /** Undefined if there is no telling which have values. */
  let registries: Set<string> | undefined;
  let isOutdated = true;
  let retry: NodeJS.Timeout | undefined;

  async function load(): Promise<void> {
    if (!registries) {
      // It is in place first, so that the feed can add to it meanwhile.
      const names = new Set<string>();
      registries = names;
      for (const name of await listRecordedRegistries(db)) names.add(name);
    }
    // If the feed has lost track meanwhile, another round is on its way.
    if (!registries) return load();
    const names = [...registries];
    const { lastChangeSet } = feed.state;
    const rows = await cache.read(names.map((registry) => ({ registry })));
    const byRegistry = new Map(
      names.map((registry) => [registry, rows.get(layerId({ registry })) ?? new Map()]),
    );
    await onSnapshot({ lastChangeSet, renames: feed.state.renames, byRegistry });
  }

  function retryLater() {
    clearTimeout(retry);
    if (feed.closed.aborted) return;
    retry = setTimeout(() => (feed.reachability.isReachable ? start() : retryLater()), RETRY_MS);
    retry.unref();
  }

  const catchUp = batched<void, void>(Infinity, async () => {
    if (!isOutdated) return;
    isOutdated = false;
    await load().catch((error: unknown) => {
      isOutdated = true;
      registries = undefined;
      retryLater();
      throw error;
    });
  });

  function start() {
    if (!feed.closed.aborted) catchUp().catch(() => {});
  }

  const follower = { catchUp };
  feed.follow(follower, (changes) => {
    const shared = changes?.filter(
      (change) => isShared(layerOfRow(change)) && !change.registry.startsWith("@"),
    );
    if (shared?.length === 0) return;
    if (!shared) registries = undefined;
    for (const { registry } of shared ?? []) registries?.add(registry);
    isOutdated = true;
    start();
  });
  return follower;
}
