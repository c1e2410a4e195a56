// A layer's _chain_ is the shared layer, then each group around it from the outermost in, then itself.
import { MAX_LEVELS } from "../protocol/groups.ts";
import { isShared, type LayerAddress } from "../protocol/values.ts";
import { GROUP_KEY, layerId } from "./rows/layer-names.ts";
import type { LayerRows, RowsByLayer, ValueRow } from "./rows/value-rows.ts";

/** For the layers that a change set moves, by their ids: the group that each will be in. */
export type PlannedMoves = ReadonlyMap<string, string | undefined>;

// Every read follows its chain several times, mostly through cached rows.
const parsedGroups = new WeakMap<ValueRow, { group: string | undefined }>();

function groupAround(rows: LayerRows | undefined): string | undefined {
  const row = rows?.get(GROUP_KEY);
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
    const group = moves?.has(id) ? moves.get(id) : groupAround(rows.get(id));
    if (group === undefined) break;
    chain.unshift({ registry, group });
    id = layerId({ registry, group });
  }
  return [{ registry }, ...chain];
}

export const groupsIn = (chain: readonly Pick<LayerAddress, "group">[]) =>
  chain.flatMap(({ group }) => group ?? []);

/** The layers of the addresses' chains that are known, but not among the rows. */
export function missingLayers(
  rows: RowsByLayer,
  addresses: readonly LayerAddress[],
  moves?: PlannedMoves,
): LayerAddress[] {
  const missing = new Map<string, LayerAddress>();
  for (const address of addresses)
    for (const layer of chainOf(rows, address, moves))
      if (!rows.has(layerId(layer))) missing.set(layerId(layer), layer);
  return [...missing.values()];
}

/** Loads whole chains. The result is that of one query, so it is a snapshot. */
export async function loadChains(
  load: (layers: readonly LayerAddress[]) => Promise<RowsByLayer>,
  addresses: readonly LayerAddress[],
  moves?: PlannedMoves,
): Promise<RowsByLayer> {
  for (let wanted = missingLayers(new Map(), addresses, moves); ; ) {
    const rows = await load(wanted);
    const missing = missingLayers(rows, addresses, moves);
    if (missing.length === 0) return rows;
    wanted = [...wanted, ...missing];
  }
}
