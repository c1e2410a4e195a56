import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { loadChains, requireChain } from "../../store/layer-chain.ts";
import { readAcrossRenames } from "../../store/layer-loader.ts";
import {
  decodeLayers,
  loadLayers,
  type RowsByLayer,
  type ValueStore,
} from "../../store/rows/value-rows.ts";
import { storedKeys } from "../renamed-keys.ts";
import type { LoadedEntry } from "./effective-value.ts";

interface ValueReader extends ValueStore {
  feed: ChangeFeed;
}

/** Builds a `LoadedEntry` from rows that are already loaded. */
export function entryFromRows(
  { vault, feed }: ValueReader,
  rows: RowsByLayer,
  target: LayerTarget,
  entry: Entry,
  chain: readonly RegistryLayer[],
): LoadedEntry {
  const layers = decodeLayers(
    vault,
    rows,
    chain,
    [entry.key],
    storedKeys(feed.state, target.registry),
  );
  return { entry, owner: target.owner, layers };
}

/** Reads what the database holds for the entries, as one snapshot. */
async function load({ db, feed }: ValueReader, target: LayerTarget, entries: readonly Entry[]) {
  const layer = parseLayer(target);
  const rows = await readAcrossRenames(feed, () => {
    const storedKey = storedKeys(feed.state, target.registry);
    const keys = entries.map(({ key }) => storedKey(key));
    return loadChains((layers) => loadLayers(db, layers, keys), [layer]);
  });
  return { rows, chain: requireChain(rows, layer) };
}

export async function loadEntries(
  project: ValueReader,
  target: LayerTarget,
  entries: readonly Entry[],
): Promise<LoadedEntry[]> {
  const { rows, chain } = await load(project, target, entries);
  return entries.map((entry) => entryFromRows(project, rows, target, entry, chain));
}

export async function loadEntry(
  project: ValueReader,
  target: LayerTarget,
  entry: Entry,
): Promise<LoadedEntry> {
  const { rows, chain } = await load(project, target, [entry]);
  return entryFromRows(project, rows, target, entry, chain);
}
