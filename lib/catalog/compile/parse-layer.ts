import { settingsError } from "../../shared/errors/settings-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId, ownerId } from "../../shared/input/storable-text.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { LayerHolder } from "../../shared/protocol/values.ts";
import type { CompiledRegistry } from "./compile-registries.ts";

/** A layer of a compiled registry, as a caller names it. */
export interface LayerTarget extends LayerHolder {
  registry: CompiledRegistry;
}

/** Throws unless the registry can have such a layer. */
export function parseLayer({ registry: compiled, owner, group }: LayerTarget): RegistryLayer {
  const registry = compiled.name;
  if (owner !== undefined) {
    if (group !== undefined) throw settingsError("owner_and_group");
    if (compiled.owner === undefined) throw settingsError("owner_not_allowed", { registry });
    parseInput(ownerId, owner, { name: "owner" });
    return { registry, owner, group };
  }
  if (group !== undefined) {
    if (compiled.owner === undefined) throw settingsError("group_not_allowed", { registry });
    parseInput(groupId, group, { name: "group" });
  }
  return { registry, owner, group };
}
