import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import type { Project } from "../../settings/project.ts";
import {
  type EffectiveValue,
  effectiveValue,
  isCacheable,
} from "../../settings/read/effective-value.ts";
import { entryFromRows } from "../../settings/read/load-entries.ts";
import { storedKeys } from "../../settings/renamed-keys.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { requireChain } from "../../store/layer-chain.ts";
import { layerId } from "../../store/layers.ts";
import type { LayerRows, RowsByLayer, StoredLayers } from "../../store/rows/value-rows.ts";

/** An entry's stored values, and its effective value if that can't change while they don't. */
interface DecodedEntry {
  layers: StoredLayers;
  constant: EffectiveValue | undefined;
}

/** Finds effective values. What depends only on a shared layer is kept as long as that layer is. */
export function createDecoder(project: Project) {
  const bySharedLayer = new WeakMap<LayerRows, Map<Entry, DecodedEntry>>();

  return (rows: RowsByLayer, target: LayerTarget, layer: RegistryLayer) => {
    const { registry, owner } = target;
    const chain = requireChain(rows, layer);
    const [sharedRows, ...innerRows] = chain.map((each) => rows.get(layerId(each)));
    const overridden = new Set(innerRows.flatMap((each) => [...(each?.keys() ?? [])]));
    const inherited =
      (sharedRows && bySharedLayer.get(sharedRows)) ?? new Map<Entry, DecodedEntry>();
    if (sharedRows) bySharedLayer.set(sharedRows, inherited);
    const storedKey = storedKeys(project.feed.state, registry);

    return (entry: Entry): MaybeAsync<EffectiveValue> => {
      if (
        overridden.size > 0 &&
        (overridden.has(storedKey(entry.key)) || overridden.has(entry.key))
      )
        return effectiveValue(entryFromRows(project, rows, target, entry, chain));
      const known = inherited.get(entry);
      if (known) return known.constant ?? effectiveValue({ entry, owner, layers: known.layers });
      const loaded = entryFromRows(project, rows, target, entry, chain);
      return andThen(effectiveValue(loaded), (effective) => {
        const constant = isCacheable(entry, effective) ? effective : undefined;
        inherited.set(entry, { layers: loaded.layers, constant });
        return effective;
      });
    };
  };
}
