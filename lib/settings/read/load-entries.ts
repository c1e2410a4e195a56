import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { loadChains, requireChain } from "../../store/layer-chain.ts";
import { readAcrossRenames } from "../../store/layer-loader.ts";
import type { RenameState } from "../../store/rename-key.ts";
import {
  decodeLayers,
  loadLayers,
  type RowsByLayer,
  type ValueStore,
} from "../../store/rows/value-rows.ts";
import type { Vault } from "../../store/vault.ts";
import { keysToRead } from "../renamed-keys.ts";
import type { LoadedEntry } from "./effective-value.ts";

interface ValueReader extends ValueStore {
  feed: ChangeFeed;
}

/** What it takes to decode rows. */
export interface RowDecoder {
  vault: Vault;
  feed: { state: RenameState };
}

/** Builds a `LoadedEntry` from rows that are already loaded. */
export function entryFromRows(
  { vault, feed }: RowDecoder,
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
    keysToRead(feed.state, target.registry),
  );
  return { entry, owner: target.owner, layers };
}

/** Reads what the database holds for the entries, as one snapshot. */
async function load({ db, feed }: ValueReader, target: LayerTarget, entries: readonly Entry[]) {
  const layer = parseLayer(target);
  const rows = await readAcrossRenames(feed, () => {
    const keysOf = keysToRead(feed.state, target.registry);
    const keys = entries.flatMap(({ key }) => keysOf(key));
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
