import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { isShared } from "../../shared/protocol/values.ts";
import type { LayerCache } from "../../store/layer-cache.ts";
import { endsOfChains, missingGroups } from "../../store/layer-chain.ts";
import { layerId } from "../../store/layers.ts";
import type { RenameState } from "../../store/rename-key.ts";
import type { LayerRows, RowsByLayer } from "../../store/rows/value-rows.ts";
import type { SharedSnapshot } from "../project/last-known-file.ts";

/** The rows for one read. */
export interface ReadRows {
  rows: RowsByLayer;
  state: RenameState;
  /** Set for last known rows: the ids of the layers that are not known, and so are not among them. */
  unknown?: ReadonlySet<string>;
}

const NO_VALUES: LayerRows = new Map();

/** The layers' chains as they were last seen, as far as they ever were. */
export function knownLayers(
  layers: readonly RegistryLayer[],
  cache: LayerCache | undefined,
  shared: SharedSnapshot | undefined,
  state: RenameState | undefined,
): Required<ReadRows> {
  const rows = new Map<string, LayerRows>();
  const unknown = new Set<string>();
  const sharedRows = ({ registry }: RegistryLayer) =>
    shared && (shared.byRegistry.get(registry) ?? NO_VALUES);
  for (let wanted = endsOfChains(layers); wanted.length > 0; wanted = missingGroups(rows, wanted)) {
    for (const layer of wanted) {
      const found = cache?.lastKnown(layer) ?? (isShared(layer) ? sharedRows(layer) : undefined);
      if (found) rows.set(layerId(layer), found);
      else unknown.add(layerId(layer));
    }
  }
  return { rows, unknown, state: shared ?? state ?? { renames: "[]" } };
}
