// What can be wrong with changes to groups, apart from the rights to them.

import { issueMessage } from "../shared/errors/create-message.ts";
import type { Issue } from "../shared/errors/issues.ts";
import { issueAt } from "../shared/errors/issues.ts";
import type { Message } from "../shared/errors/message.ts";
import type { GroupChanges } from "../shared/protocol/groups.ts";
import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import type { GroupTree } from "../store/group-trees.ts";
import type { Group } from "../store/rows/group-rows.ts";
import type { EditedTree, PlannedEdit } from "./edit-tree.ts";
import { staysAtHome } from "./edit-tree.ts";
import { pathTo } from "./group-tree.ts";

function pathIssue(tree: GroupTree, id: string): Message | undefined {
  const path = pathTo(tree, id);
  const unknown = path.find((each) => !tree.has(each));
  if (unknown !== undefined) return issueMessage("unknown_group", { group: unknown });
  if (new Set(path).size < path.length) return issueMessage("group_cycle");
  if (path.length > MAX_LEVELS) return issueMessage("too_many_levels", { limit: MAX_LEVELS });
  return undefined;
}

/** Unknown parents, cycles and too many levels. Each is reported at a changed group, once. */
export function treeIssues(old: GroupTree, { tree, changed }: EditedTree): Issue[] {
  // Moving a group can make those inside it too deep.
  const hasMoved = changed.some(
    (id) => old.has(id) && old.get(id)?.parent !== tree.get(id)?.parent,
  );
  const unreported = new Set(changed);
  const issues: Issue[] = [];
  for (const id of hasMoved ? tree.keys() : changed) {
    const message = pathIssue(tree, id);
    const group = message && pathTo(tree, id).findLast((each) => unreported.has(each));
    if (!message || group === undefined) continue;
    unreported.delete(group);
    issues.push({ group, ...issueAt("parent", message) });
  }
  return issues;
}

function repeatsIn(ids: readonly string[]): string[] {
  const seen = new Set<string>();
  const repeats: string[] = [];
  for (const id of ids) {
    if (seen.has(id)) repeats.push(id);
    seen.add(id);
  }
  return repeats;
}

export function repeatIssues({ groups = [], owners = [] }: GroupChanges): Issue[] {
  const listedTwice = issueMessage("listed_twice");
  return [
    ...repeatsIn(groups.map(({ id }) => id)).map((group) => ({
      group,
      ...issueAt("id", listedTwice),
    })),
    ...repeatsIn(owners.map(({ owner }) => owner)).map((owner) => ({
      owner,
      ...issueAt("owner", listedTwice),
    })),
  ];
}

/**
 * The application's ids mean its own groups. So its edit reaches a customer's group only if it
 * clearly means that one: otherwise a new customer would get a team that somebody else has made.
 */
function meansCustomersGroup(edit: PlannedEdit, before: Group, tree: GroupTree): boolean {
  if (edit.remove || edit.whole || edit.from !== undefined) return true;
  if (edit.parent === undefined) return false;
  const parent = edit.parent ?? undefined;
  const isAsItIs = parent === before.parent && edit.title === before.title;
  return isAsItIs || staysAtHome(tree, edit.id, parent);
}

/** The edits that may be about another group than their author thinks. */
export function identityIssues(
  edits: readonly PlannedEdit[],
  old: GroupTree,
  isCustomer: boolean,
): Issue[] {
  return edits.flatMap((edit) => {
    const { id: group, from } = edit;
    const before = old.get(group);
    if (from !== undefined && (!before || before.parent !== (from ?? undefined)))
      return { group, ...issueAt("from", issueMessage("group_not_there")) };
    if (isCustomer || !before || before.madeBy === "application") return [];
    if (meansCustomersGroup(edit, before, old)) return [];
    const message = issueMessage("local_group", { parent: before.parent ?? null });
    return { group, ...issueAt("parent", message) };
  });
}
