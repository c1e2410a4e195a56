import { batched } from "../async/batch.ts";
import type { Scope } from "../protocol/values.ts";
import type { Feed } from "./change-feed.ts";
import { type Layers, loadLayers } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";

export type LayerLoader = (scopes: readonly Scope[], keys?: readonly string[]) => Promise<Layers>;

const MOST_TOGETHER = 25;
const FEW = 4;

/** Like `loadLayers`, but small reads that come together share a query, and each other's layers. */
export function createLayerLoader(db: Database): LayerLoader {
  const createBatch = () =>
    batched(MOST_TOGETHER, (reads: Required<Parameters<LayerLoader>>[]) =>
      loadLayers(
        db,
        reads.flatMap(([scopes]) => scopes),
        reads.flatMap(([, keys]) => keys),
      ),
    );
  const [whole, byKey] = [createBatch(), createBatch()];
  return (scopes, keys = []) => {
    if (scopes.length > FEW || keys.length > FEW) return loadLayers(db, scopes, keys);
    return (keys.length === 0 ? whole : byKey)([scopes, keys]);
  };
}

/** Leaves the feed no older than what was read, and reads again if a rename came in between. */
export async function inStepWith<T>(feed: Feed, read: () => Promise<T>): Promise<T> {
  for (;;) {
    const { renames } = feed.state;
    const result = await read();
    if ((await feed.catchUp()).renames === renames) return result;
  }
}
