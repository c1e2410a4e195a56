// A layer is where a value is stored: for everybody, for a group, or for one owner.
import type { LayerAddress } from "./values.ts";

interface SharedLayer {
  owner?: undefined;
  group?: undefined;
}
interface GroupLayer {
  owner?: undefined;
  group: string;
}
interface OwnerLayer {
  owner: string;
  group?: undefined;
}

/** No layer has both an owner and a group. `parseLayer` turns what a caller gives into one of these. */
export type Layer = SharedLayer | GroupLayer | OwnerLayer;

/** One layer of one registry. */
export type RegistryLayer = Layer & { registry: string };

export function kindOf({ owner, group }: Layer): "shared" | "group" | "owner" {
  if (group !== undefined) return "group";
  return owner === undefined ? "shared" : "owner";
}

/** A layer, with the ids of the groups around it. Without them, no grant for those groups counts. */
export interface PlacedLayer extends LayerAddress {
  groups?: readonly string[] | undefined;
}
