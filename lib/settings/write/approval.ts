import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { pathTo } from "../../groups/group-tree.ts";
import type { GroupPlan } from "../../groups/plan-groups.ts";
import { forEachInTurns } from "../../shared/async/turns.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { type Issue, issueAt } from "../../shared/errors/issues.ts";
import { loadInBatches } from "../../store/load-in-batches.ts";
import type { ReadSet } from "../../store/read-sets.ts";
import { groupAround, isAboutGroups } from "../../store/rows/group-rows.ts";
import type { Database } from "../../store/tables.ts";

export const keysWithApproval = ({ entries }: CompiledRegistry) =>
  [...entries.values()].flatMap(({ key, approval, readable }) => (approval && readable ? key : []));

/** The groups that somebody starts or stops inheriting from, and those that go away. */
async function groupsCrossed({ writes, old, tree }: GroupPlan): Promise<Set<string>> {
  const crossed = new Set<string>();
  await forEachInTurns(writes, (write) => {
    const { group, before, after } = write;
    // Nobody inherits through a new group until they are moved into it.
    if (!isAboutGroups(write) || (group !== undefined && before.value === undefined)) return;
    if (group !== undefined && after.value === undefined) return void crossed.add(group);
    const left = pathTo(old, groupAround(before.value));
    const joined = pathTo(tree, groupAround(after.value));
    for (const id of [...left, ...joined])
      if (left.includes(id) !== joined.includes(id)) crossed.add(id);
  });
  return crossed;
}

/** A move needs approval if it crosses a group that has a value or a lock for such an entry. */
export async function approvalForMoves(db: Database, registry: CompiledRegistry, plan: GroupPlan) {
  const keys = keysWithApproval(registry);
  const crossed = keys.length > 0 ? [...(await groupsCrossed(plan))] : [];
  const readSet: ReadSet[] = [];
  const affected = new Set<string>();
  const all = crossed.map((group) => ({ registry: registry.name, group }));
  for await (const { layers, rows } of loadInBatches(db, all, keys)) {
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
