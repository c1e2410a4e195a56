import type { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { layerId } from "../../store/layers.ts";
import { loadInBatches } from "../../store/load-in-batches.ts";
import { isAboutGroups } from "../../store/rows/group-rows.ts";
import type { ValueRow } from "../../store/rows/value-rows.ts";
import { isSealed } from "../../store/vault.ts";
import type { Project } from "../project.ts";

/**
 * Of some groups, those whose removal would lose a value for good, or is not the caller's to make:
 * they hold a secret, or a value that an export or a revert doesn't cover.
 */
export async function groupsToKeep(
  { db }: Project,
  access: Access,
  registry: CompiledRegistry,
  ids: readonly string[],
): Promise<string[]> {
  if (ids.length === 0) return [];
  const isOnlyForCode = await access.keysOnlyForCode(registry);
  function mustStay(row: ValueRow): boolean {
    const { key, value, lock } = row;
    if (isAboutGroups(row) || (value === null && lock === null)) return false;
    const entry = registry.entries.get(key);
    return !entry || isOnlyForCode(key) || (value !== null && (entry.secret || isSealed(value)));
  }
  const kept: string[] = [];
  const all = ids.map((group) => ({ registry: registry.name, group }));
  for await (const { layers, rows } of loadInBatches(db, all)) {
    for (const layer of layers)
      if ([...(rows.get(layerId(layer))?.values() ?? [])].some(mustStay)) kept.push(layer.group);
  }
  return kept;
}

export const whyKept = (id: string) =>
  `${id}: the group is kept, because it holds a secret or another value that could not be brought back`;
