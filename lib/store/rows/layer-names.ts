// In the tables, the column `owner` holds a layer's name: nothing for the shared layer, an owner's
// id, or a group's id after a prefix. So whatever works on all of a key's rows covers groups too.
import { sql } from "kysely";
import { GROUP_PREFIX } from "../../shared/input/storable-text.ts";
import type { LayerAddress, LayerHolder } from "../../shared/protocol/values.ts";

export const SHARED = "";

/** All names of groups' layers lie between these. */
export const GROUP_NAMES = { from: GROUP_PREFIX, to: `${GROUP_PREFIX.slice(0, -1)}\u0002` };

/**
 * No entry can have this key. An owner's row under it has the owner's group, and a group's row has
 * its title and parent. They are loaded, cached, checked for conflicts and logged with the layer.
 */
export const GROUP_KEY = "@group";

export function layerName({ owner = SHARED, group }: LayerHolder): string {
  return group === undefined ? owner : GROUP_PREFIX + group;
}

export function holderOf(name: string): LayerHolder {
  if (name.startsWith(GROUP_PREFIX)) return { group: name.slice(GROUP_PREFIX.length) };
  return { owner: name || undefined };
}

/** It also takes a row, whose `owner` is a layer's name already. */
export const layerId = (address: LayerAddress) => `${address.registry}/${layerName(address)}`;

/** Whether a column holds the name of an owner's layer. */
export function isOwnersLayer(column = "owner") {
  const name = sql.ref(column);
  // As two ranges with `or`, SQLite would prefer a worse index.
  return sql<boolean>`(${name} <> '' and not (${name} >= ${GROUP_NAMES.from} and ${name} < ${GROUP_NAMES.to}))`;
}
