// Between layers and the rows that belong to them.
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { layerName, parseLayerName } from "./rows/layer-names.ts";

/** The columns that say which layer a row belongs to. Use `layerOfRow` to read them. */
export interface LayerColumns {
  registry: string;
  owner: string;
}

export function layerOfRow({ registry, owner }: LayerColumns): RegistryLayer {
  return { registry, ...parseLayerName(owner) };
}

export function columnsOf(layer: RegistryLayer): LayerColumns {
  return { registry: layer.registry, owner: layerName(layer) };
}

/** A key for maps and sets. A layer and its rows have the same one. */
export const layerId = (layer: RegistryLayer | LayerColumns) =>
  `${layer.registry}/${layerName(layer)}`;

/** The same for one entry in one layer. */
export const valueId = (layer: RegistryLayer | LayerColumns, key: string) =>
  `${key}/${layerId(layer)}`;
