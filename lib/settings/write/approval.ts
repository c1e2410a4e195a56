import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { pathTo } from "../../groups/group-tree.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { type Issue, issueAt } from "../../shared/errors/issues.ts";
import type { ReadSet, Write } from "../../store/commit.ts";
import type { GroupTree } from "../../store/group-trees.ts";
import { groupAround, isAboutGroups } from "../../store/rows/group-rows.ts";
import { loadLayers } from "../../store/rows/value-rows.ts";
import type { Database } from "../../store/tables.ts";

export const keysWithApproval = ({ entries }: CompiledRegistry) =>
  [...entries.values()].flatMap(({ key, approval, readable }) => (approval && readable ? key : []));

/** The groups that somebody starts or stops inheriting from, and those that go away. */
function groupsCrossed(writes: readonly Write[], old: GroupTree, next: GroupTree): Set<string> {
  const crossed = new Set<string>();
  for (const { group, before, after } of writes.filter(isAboutGroups)) {
    // Nobody inherits through a new group until they are moved into it.
    if (group !== undefined && before.value === undefined) continue;
    if (group !== undefined && after.value === undefined) {
      crossed.add(group);
      continue;
    }
    const left = pathTo(old, groupAround(before.value));
    const joined = pathTo(next, groupAround(after.value));
    for (const id of [...left, ...joined])
      if (left.includes(id) !== joined.includes(id)) crossed.add(id);
  }
  return crossed;
}

/** A move needs approval if it crosses a group that has a value or a lock for such an entry. */
export async function approvalForMoves(
  db: Database,
  registry: CompiledRegistry,
  old: GroupTree,
  { tree, writes }: { tree: GroupTree; writes: readonly Write[] },
) {
  const keys = keysWithApproval(registry);
  const crossed = keys.length > 0 ? [...groupsCrossed(writes, old, tree)] : [];
  const readSet: ReadSet[] = [];
  const affected = new Set<string>();
  for (const layers of inBatches(crossed.map((group) => ({ registry: registry.name, group })))) {
    const rows = await loadLayers(db, layers, keys);
    readSet.push({ layers, keys, rows });
    for (const layer of rows.values())
      for (const key of keys)
        if ((layer.get(key)?.value ?? layer.get(key)?.lock ?? null) !== null) affected.add(key);
  }
  const issues: Issue[] = [...affected].map((key) =>
    issueAt(key, issueMessage("move_needs_approval")),
  );
  return { readSet, issues };
}
