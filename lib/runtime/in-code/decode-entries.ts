import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import {
  type EffectiveValue,
  effectiveValue,
  isCacheable,
  type LoadedEntry,
  requireUsable,
} from "../../settings/read/effective-value.ts";
import { entryFromRows } from "../../settings/read/load-entries.ts";
import { keysToRead } from "../../settings/renamed-keys.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { markReported } from "../../shared/errors/logger.ts";
import { storeError } from "../../shared/errors/store-errors.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { chainOf, requireChain } from "../../store/layer-chain.ts";
import { layerId } from "../../store/layers.ts";
import type { LayerRows, StoredLayers } from "../../store/rows/value-rows.ts";
import type { Vault } from "../../store/vault.ts";
import { copyValue } from "./copy-value.ts";
import type { ReadRows } from "./known-layers.ts";

/** An entry's stored values, and its effective value if that can't change while they don't. */
interface DecodedEntry {
  layers: StoredLayers;
  constant: EffectiveValue | undefined;
}

/** Undefined if it depends on a layer that is not known. */
export type FoundValue = EffectiveValue | undefined;

/** Reads entries in one layer. */
export interface LayerDecoder {
  load(entry: Entry): LoadedEntry;
  find(entry: Entry): MaybeAsync<FoundValue>;
}

export const notKnownError = () =>
  markReported(storeError("value_not_known", {}, { retryAfter: 1 }));

/** What the application gets. Throws if the value is not known, or can't be read. */
export function valueForCode(entry: Entry, found: FoundValue): unknown {
  if (!found) throw notKnownError();
  return copyValue(entry, requireUsable({ entry }, found).decoded);
}

/** Finds effective values. What depends only on a shared layer is kept as long as that layer is. */
export function createDecoder(vault: Vault, countsUnknownAsUnset: boolean) {
  const bySharedLayer = new WeakMap<LayerRows, Map<Entry, DecodedEntry>>();

  return (
    { rows, state, unknown }: ReadRows,
    target: LayerTarget,
    layer: RegistryLayer,
  ): LayerDecoder => {
    const { registry, owner } = target;
    const chain = unknown?.has(layerId(layer)) ? chainOf(rows, layer) : requireChain(rows, layer);
    const [sharedRows, ...innerRows] = chain.map((each) => rows.get(layerId(each)));
    const overridden = new Set(innerRows.flatMap((each) => [...(each?.keys() ?? [])]));
    const inherited =
      (sharedRows && bySharedLayer.get(sharedRows)) ?? new Map<Entry, DecodedEntry>();
    if (sharedRows) bySharedLayer.set(sharedRows, inherited);
    const keysOf = keysToRead(state, registry);
    const hasGap = !countsUnknownAsUnset && chain.some((each) => unknown?.has(layerId(each)));
    const load = (entry: Entry) =>
      entryFromRows({ vault, feed: { state } }, rows, target, entry, chain);
    // Under a shared lock, no other layer counts.
    const isLockedForAll = (entry: Entry) =>
      load(entry).layers[0]?.values.get(entry.key)?.lock !== undefined;

    function find(entry: Entry): MaybeAsync<FoundValue> {
      if (hasGap && !isLockedForAll(entry)) return undefined;
      if (overridden.size > 0 && keysOf(entry.key).some((key) => overridden.has(key)))
        return effectiveValue(load(entry));
      const known = inherited.get(entry);
      if (known) return known.constant ?? effectiveValue({ entry, owner, layers: known.layers });
      const loaded = load(entry);
      return andThen(effectiveValue(loaded), (effective) => {
        const constant = isCacheable(entry, effective) ? effective : undefined;
        inherited.set(entry, { layers: loaded.layers, constant });
        return effective;
      });
    }
    return { load, find };
  };
}
