// A layer's _chain_ is the shared layer, then each group around it from the outermost in, then itself.
import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import { isShared, type LayerAddress } from "../shared/protocol/values.ts";
import { GROUP_KEY, layerId } from "./rows/layer-names.ts";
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
    const stored = JSON.parse(row.value);
    parsed = { group: typeof stored === "string" ? stored : stored?.parent };
    parsedGroups.set(row, parsed);
  }
  return parsed.group;
}

/** The chain, as far as the rows tell. */
export function chainOf(
  rows: RowsByLayer,
  address: LayerAddress,
  moves?: PlannedMoves,
): LayerAddress[] {
  const { registry } = address;
  if (isShared(address)) return [address];
  const chain = [address];
  for (let id = layerId(address); chain.length <= MAX_LEVELS; ) {
    const group = groupOf(id, rows, moves);
    if (group === undefined) break;
    chain.unshift({ registry, group });
    id = layerId({ registry, group });
  }
  return [{ registry }, ...chain];
}

export const groupsIn = (chain: readonly Pick<LayerAddress, "group">[]) =>
  chain.flatMap(({ group }) => group ?? []);

/** The layers that every chain has, each once: the shared one, and the addressed one. */
export function endsOfChains(addresses: readonly LayerAddress[]): LayerAddress[] {
  const [only] = addresses;
  if (only && addresses.length === 1)
    return isShared(only) ? [only] : [{ registry: only.registry }, only];
  const ends = addresses.flatMap((address) => [{ registry: address.registry }, address]);
  return [...new Map(ends.map((layer) => [layerId(layer), layer])).values()];
}

/** The groups directly around some loaded layers, unless they are among the rows too. */
export function missingGroups(rows: RowsByLayer, layers: readonly LayerAddress[]): LayerAddress[] {
  let missing: Map<string, LayerAddress> | undefined;
  for (const layer of layers) {
    const group = isShared(layer) ? undefined : groupOf(layerId(layer), rows);
    if (group === undefined) continue;
    const around = { registry: layer.registry, group };
    const id = layerId(around);
    if (!rows.has(id)) missing = (missing ?? new Map()).set(id, around);
  }
  return missing ? [...missing.values()] : [];
}

/** Loads whole chains. The result is that of one query, so it is a snapshot. */
export async function loadChains(
  load: (layers: readonly LayerAddress[]) => Promise<RowsByLayer>,
  addresses: readonly LayerAddress[],
  moves?: PlannedMoves,
): Promise<RowsByLayer> {
  for (let wanted = endsOfChains(addresses); ; ) {
    const rows = await load(wanted);
    // A loader may return more than was asked for, so the chains may go on through those layers.
    const chains = addresses.flatMap((address) => chainOf(rows, address, moves));
    const missing = [...new Map(chains.map((layer) => [layerId(layer), layer]))].filter(
      ([id]) => !rows.has(id),
    );
    if (missing.length === 0) return rows;
    wanted = [...wanted, ...missing.map(([, layer]) => layer)];
  }
}
