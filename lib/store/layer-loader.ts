import { batched } from "../async/batch.ts";
import type { LayerAddress } from "../protocol/values.ts";
import type { ChangeFeed } from "./change-feed.ts";
import { loadLayers, type RowsByLayer } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";

export type LayerLoader = (
  addresses: readonly LayerAddress[],
  keys?: readonly string[],
) => Promise<RowsByLayer>;

const MAX_BATCH_SIZE = 25;
const FEW = 4;

/** Like `loadLayers`, but small reads that come together share a query, and each other's layers. */
export function createLayerLoader(db: Database): LayerLoader {
  const createBatch = () =>
    batched(MAX_BATCH_SIZE, (reads: Required<Parameters<LayerLoader>>[]) =>
      loadLayers(
        db,
        reads.flatMap(([addresses]) => addresses),
        reads.flatMap(([, keys]) => keys),
      ),
    );
  const [whole, byKey] = [createBatch(), createBatch()];
  return (addresses, keys = []) => {
    if (addresses.length > FEW || keys.length > FEW) return loadLayers(db, addresses, keys);
    return (keys.length === 0 ? whole : byKey)([addresses, keys]);
  };
}

/** Leaves the feed no older than what was read, and reads again if a rename came in between. */
export async function readAcrossRenames<T>(feed: ChangeFeed, read: () => Promise<T>): Promise<T> {
  for (;;) {
    const { renames } = feed.state;
    const result = await read();
    if ((await feed.catchUp()).renames === renames) return result;
  }
}
