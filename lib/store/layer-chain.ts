// A layer's _chain_ is the shared layer, then each group around it from the outermost in, then itself.

import { settingsError } from "../shared/errors/settings-errors.ts";
import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import type { Layer, RegistryLayer } from "../shared/protocol/layers.ts";
import { isShared } from "../shared/protocol/values.ts";
import { layerId } from "./layers.ts";
import { GROUP_KEY, groupAround, parseStoredText } from "./rows/group-rows.ts";
import type { RowsByLayer, ValueRow } from "./rows/value-rows.ts";

/** For the layers that a change set moves, by their ids: the group that each will be in. */
export type PlannedMoves = ReadonlyMap<string, string | undefined>;

// Most reads follow their chains through cached rows.
const parsedGroups = new WeakMap<ValueRow, { group: string | undefined }>();

function groupOf(id: string, rows: RowsByLayer, moves?: PlannedMoves): string | undefined {
  if (moves?.has(id)) return moves.get(id);
  const row = rows.get(id)?.get(GROUP_KEY);
  if (!row?.value) return undefined;
  let parsed = parsedGroups.get(row);
  if (!parsed) {
    parsed = { group: groupAround(parseStoredText(row.value)) };
    parsedGroups.set(row, parsed);
  }
  return parsed.group;
}

/** The chain, as far as the rows tell. */
export function chainOf(
  rows: RowsByLayer,
  layer: RegistryLayer,
  moves?: PlannedMoves,
): RegistryLayer[] {
  const { registry } = layer;
  if (isShared(layer)) return [layer];
  const chain: RegistryLayer[] = [layer];
  for (let id = layerId(layer); chain.length <= MAX_LEVELS; ) {
    const group = groupOf(id, rows, moves);
    if (group === undefined) break;
    chain.unshift({ registry, group });
    id = layerId({ registry, group });
  }
  return [{ registry }, ...chain];
}

/** Like `chainOf`, but throws if the layer is that of a group which does not exist. */
export function requireChain(
  rows: RowsByLayer,
  layer: RegistryLayer,
  moves?: PlannedMoves,
): RegistryLayer[] {
  const { group } = layer;
  if (group !== undefined) {
    const id = layerId(layer);
    const exists = moves?.has(id) || rows.get(id)?.get(GROUP_KEY)?.value;
    if (!exists) throw settingsError("no_such_group", { group });
  }
  return chainOf(rows, layer, moves);
}

export const groupsIn = (chain: readonly Layer[]) => chain.flatMap(({ group }) => group ?? []);

/** The layers that every chain has, each once: the shared one, and the addressed one. */
export function endsOfChains(layers: readonly RegistryLayer[]): RegistryLayer[] {
  const [only] = layers;
  if (only && layers.length === 1)
    return isShared(only) ? [only] : [{ registry: only.registry }, only];
  const ends = layers.flatMap((layer) => [{ registry: layer.registry }, layer]);
  return [...new Map(ends.map((layer) => [layerId(layer), layer])).values()];
}

/** The groups directly around some loaded layers, unless they are among the rows too. */
export function missingGroups(
  rows: RowsByLayer,
  layers: readonly RegistryLayer[],
): RegistryLayer[] {
  let missing: Map<string, RegistryLayer> | undefined;
  for (const layer of layers) {
    const group = isShared(layer) ? undefined : groupOf(layerId(layer), rows);
    if (group === undefined) continue;
    const around = { registry: layer.registry, group };
    const id = layerId(around);
    if (rows.has(id)) continue;
    missing ??= new Map();
    missing.set(id, around);
  }
  return missing ? [...missing.values()] : [];
}

/** Loads whole chains. The result is that of one query, so it is a snapshot. */
export async function loadChains(
  load: (layers: readonly RegistryLayer[]) => Promise<RowsByLayer>,
  layers: readonly RegistryLayer[],
  moves?: PlannedMoves,
): Promise<RowsByLayer> {
  for (let wanted = endsOfChains(layers); ; ) {
    const rows = await load(wanted);
    // A loader may return more than was asked for, so the chains may go on through those layers.
    const chains = layers.flatMap((layer) => chainOf(rows, layer, moves));
    const missing = [...new Map(chains.map((layer) => [layerId(layer), layer]))].filter(
      ([id]) => !rows.has(id),
    );
    if (missing.length === 0) return rows;
    wanted = [...wanted, ...missing.map(([, layer]) => layer)];
  }
}
