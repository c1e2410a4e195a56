import type { Layer } from "../shared/protocol/layers.ts";
import type { LayerHolder } from "../shared/protocol/values.ts";

/** The layer that a list is limited to, if its query names one. */
export function layerFilter(query: LayerHolder & { shared: boolean }): Layer | undefined {
  const { owner, group, shared } = query;
  if (group !== undefined) return { group };
  if (owner !== undefined) return { owner };
  return shared ? {} : undefined;
}
