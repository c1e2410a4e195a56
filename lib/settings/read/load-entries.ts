import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId, ownerId } from "../../shared/input/storable-text.ts";
import { isShared, type LayerAddress, type LayerHolder } from "../../shared/protocol/values.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { chainOf, loadChains } from "../../store/layer-chain.ts";
import { readAcrossRenames } from "../../store/layer-loader.ts";
import { GROUP_KEY, layerId } from "../../store/rows/layer-names.ts";
import {
  decodeLayers,
  loadLayers,
  type RowsByLayer,
  type ValueStore,
} from "../../store/rows/value-rows.ts";
import { storedKeys } from "../renamed-keys.ts";
import type { LoadedEntry } from "./effective-value.ts";

interface ValueSource extends ValueStore {
  feed: ChangeFeed;
}

/** One layer of a compiled registry. */
export interface LayerTarget extends LayerHolder {
  registry: CompiledRegistry;
}

/** Throws unless the registry can have such a layer. */
export function addressOfLayer({ registry, owner, group }: LayerTarget): LayerAddress {
  const address = { registry: registry.name, owner, group };
  if (isShared(address)) return address;
  if (owner !== undefined && group !== undefined) throw settingsError("owner_and_group");
  if (registry.owner === undefined)
    throw settingsError(group === undefined ? "owner_not_allowed" : "group_not_allowed", {
      registry: registry.name,
    });
  if (group === undefined) parseInput(ownerId, owner, { name: "owner" });
  else parseInput(groupId, group, { name: "group" });
  return address;
}

/** The chain of a layer whose rows have been loaded. Throws if its group does not exist. */
export function chainIn(
  rows: RowsByLayer,
  { registry, owner, group }: LayerTarget,
): LayerAddress[] {
  const address = { registry: registry.name, owner, group };
  if (group !== undefined && !rows.get(layerId(address))?.get(GROUP_KEY)?.value)
    throw settingsError("no_such_group", { group });
  return chainOf(rows, address);
}

/** Builds a `LoadedEntry` from rows that are already loaded. */
export function entryFromRows(
  { vault, feed }: ValueSource,
  rows: RowsByLayer,
  target: LayerTarget,
  entry: Entry,
  chain = chainIn(rows, target),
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

function load({ db, feed }: ValueSource, target: LayerTarget, entries: readonly Entry[]) {
  return readAcrossRenames(feed, () => {
    const storedKey = storedKeys(feed.state, target.registry);
    const keys = entries.map(({ key }) => storedKey(key));
    return loadChains((layers) => loadLayers(db, layers, keys), [addressOfLayer(target)]);
  });
}

/** Reads what the database holds for the entries, as one snapshot. */
export async function loadEntries(
  project: ValueSource,
  target: LayerTarget,
  entries: readonly Entry[],
): Promise<LoadedEntry[]> {
  const rows = await load(project, target, entries);
  const chain = chainIn(rows, target);
  return entries.map((entry) => entryFromRows(project, rows, target, entry, chain));
}

export async function loadEntry(
  project: ValueSource,
  target: LayerTarget,
  entry: Entry,
): Promise<LoadedEntry> {
  return entryFromRows(project, await load(project, target, [entry]), target, entry);
}
