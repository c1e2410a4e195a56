import { batched } from "../shared/async/batch.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { ChangeFeed } from "./change-feed.ts";
import { loadLayers, type RowsByLayer } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";

export type LayerLoader = (
  layers: readonly RegistryLayer[],
  keys?: readonly string[],
) => Promise<RowsByLayer>;

const MAX_BATCH_SIZE = 25;
const MAX_SMALL_READ = 10;

/**
 * Like `loadLayers`, but batches small concurrent reads into one query. A result may therefore
 * include layers that another read requested.
 */
export function createLayerLoader(db: Database): LayerLoader {
  const createBatch = () =>
    batched(MAX_BATCH_SIZE, (reads: Required<Parameters<LayerLoader>>[]) =>
      loadLayers(
        db,
        reads.flatMap(([layers]) => layers),
        reads.flatMap(([, keys]) => keys),
      ),
    );
  const whole = createBatch();
  const byKey = createBatch();
  return (layers, keys = []) => {
    if (layers.length > MAX_SMALL_READ || keys.length > MAX_SMALL_READ)
      return loadLayers(db, layers, keys);
    return (keys.length === 0 ? whole : byKey)([layers, keys]);
  };
}

/**
 * Runs `read`, then polls so that the feed is at least as new as the result. Retries if a key was
 * renamed in between.
 */
export async function readAcrossRenames<T>(feed: ChangeFeed, read: () => Promise<T>): Promise<T> {
  for (;;) {
    const { renames } = feed.state;
    const result = await read();
    if ((await feed.catchUp()).renames === renames) return result;
  }
}
