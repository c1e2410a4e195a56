// In the tables, the column `owner` holds a layer's name: nothing for the shared layer, an owner's
// id, or a group's id after a prefix. So whatever works on all of a key's rows covers groups too.
// Only `store` may import this file. The rest of the code uses ../layers.ts.
import { sql } from "kysely";
import { GROUP_PREFIX } from "../../shared/input/storable-text.ts";
import type { Layer } from "../../shared/protocol/layers.ts";

export const SHARED = "";

/** All names of groups' layers lie between these. */
export const GROUP_NAMES = { from: GROUP_PREFIX, to: `${GROUP_PREFIX.slice(0, -1)}\u0002` };

export function layerName({ owner = SHARED, group }: Layer): string {
  return group === undefined ? owner : GROUP_PREFIX + group;
}

export function parseLayerName(name: string): Layer {
  if (name.startsWith(GROUP_PREFIX)) return { group: name.slice(GROUP_PREFIX.length) };
  return name === SHARED ? {} : { owner: name };
}

/** Whether a column holds the name of an owner's layer. */
export function isOwnersLayer(column = "owner") {
  const name = sql.ref(column);
  // As two ranges with `or`, SQLite would prefer a worse index.
  return sql<boolean>`(${name} <> '' and not (${name} >= ${GROUP_NAMES.from} and ${name} < ${GROUP_NAMES.to}))`;
}
