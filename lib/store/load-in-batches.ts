import { inBatches } from "../shared/async/batch.ts";
import { createPause } from "../shared/async/turns.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { loadLayers, type RowsByLayer } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";

const LAYERS_IN_QUERY = 500;

/** Like `loadLayers`, for any number of layers. It lets other work run between its queries. */
export async function* loadInBatches<Layer extends RegistryLayer>(
  db: Database,
  all: readonly Layer[],
  keys?: readonly string[],
): AsyncGenerator<{ layers: Layer[]; rows: RowsByLayer }> {
  const pause = createPause();
  for (const layers of inBatches(all, LAYERS_IN_QUERY)) {
    yield { layers, rows: await loadLayers(db, layers, keys) };
    await pause();
  }
}
