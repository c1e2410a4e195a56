// What can be wrong with changes to groups, apart from the rights to them.

import { flatMapInTurns, forEachInTurns } from "../shared/async/turns.ts";
import { issueMessage } from "../shared/errors/create-message.ts";
import type { Issue } from "../shared/errors/issues.ts";
import { issueAt } from "../shared/errors/issues.ts";
import type { Message } from "../shared/errors/message.ts";
import type { GroupChanges } from "../shared/protocol/groups.ts";
import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import type { GroupTree } from "../store/group-tree.ts";
import type { Group } from "../store/rows/group-rows.ts";
import type { EditedTree, PlannedEdit } from "./edit-tree.ts";
import { staysAtHome } from "./edit-tree.ts";
import { pathTo, subtreeOf } from "./group-tree.ts";

function pathIssue(tree: GroupTree, id: string): Message | undefined {
  const path = pathTo(tree, id);
  const unknown = path.find((each) => !tree.has(each));
  if (unknown !== undefined) return issueMessage("unknown_group", { group: unknown });
  if (new Set(path).size < path.length) return issueMessage("group_cycle");
  if (path.length > MAX_LEVELS) return issueMessage("too_many_levels", { limit: MAX_LEVELS });
  return undefined;
}

/** The changed groups, and those inside a group that has moved further in, which may now be too deep. */
function* groupsToCheck(old: GroupTree, { tree, changed }: EditedTree): Generator<string> {
  for (const id of changed) {
    const hasMoved = old.has(id) && old.get(id)?.parent !== tree.get(id)?.parent;
    if (hasMoved && pathTo(tree, id).length > pathTo(old, id).length) yield* subtreeOf(tree, id);
    else yield id;
  }
}

/** Unknown parents, cycles and too many levels. Each is reported at a changed group, once. */
export async function treeIssues(old: GroupTree, edited: EditedTree): Promise<Issue[]> {
  const { tree, changed } = edited;
  const unreported = new Set(changed);
  const checked = new Set<string>();
  return flatMapInTurns(groupsToCheck(old, edited), (id) => {
    if (checked.has(id)) return [];
    checked.add(id);
    const message = pathIssue(tree, id);
    const group = message && pathTo(tree, id).findLast((each) => unreported.has(each));
    if (!message || group === undefined) return [];
    unreported.delete(group);
    return [{ group, ...issueAt("parent", message) }];
  });
}

async function repeatsIn<Item>(items: readonly Item[], idOf: (item: Item) => string) {
  const seen = new Set<string>();
  const repeats: string[] = [];
  await forEachInTurns(items, (item) => {
    const id = idOf(item);
    if (seen.has(id)) repeats.push(id);
    seen.add(id);
  });
  return repeats;
}

export async function repeatIssues({ groups = [], owners = [] }: GroupChanges): Promise<Issue[]> {
  const listedTwice = issueMessage("listed_twice");
  return [
    ...(await repeatsIn(groups, ({ id }) => id)).map((group) => ({
      group,
      ...issueAt("id", listedTwice),
    })),
    ...(await repeatsIn(owners, ({ owner }) => owner)).map((owner) => ({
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
): Promise<Issue[]> {
  return flatMapInTurns(edits, (edit) => {
    const { id: group, from } = edit;
    const before = old.get(group);
    if (from !== undefined && (!before || before.parent !== (from ?? undefined)))
      return [{ group, ...issueAt("from", issueMessage("group_not_there")) }];
    if (isCustomer || !before || before.madeBy === "application") return [];
    if (meansCustomersGroup(edit, before, old)) return [];
    const message = issueMessage("local_group", { parent: before.parent ?? null });
    return [{ group, ...issueAt("parent", message) }];
  });
}
