// What edits make of a tree of groups, whoever may make them.

import { equalJson } from "../shared/json/json.ts";
import type { GroupEdit } from "../shared/protocol/groups.ts";
import type { GroupTree } from "../store/group-trees.ts";
import type { Group } from "../store/rows/group-rows.ts";
import { encodeGroup } from "../store/rows/group-rows.ts";
import { pathTo } from "./group-tree.ts";

export interface PlannedEdit extends GroupEdit {
  /** A revert or a proposal knows which group it means, and gives all of it. */
  whole?: Group | undefined;
}

export interface EditedTree {
  tree: GroupTree;
  removed: ReadonlySet<string>;
  /** The ids of the groups that are new or different. */
  changed: string[];
  /** The group itself, or the one that takes its owners and inner groups if it is removed. */
  heirOf(id: string | undefined): string | undefined;
}

export function parentAfter({ parent }: GroupEdit, before: Group | undefined): string | undefined {
  return parent === undefined ? before?.parent : (parent ?? undefined);
}

/**
 * Whether a new parent keeps a customer's group with that customer: inside the nearest group around
 * it that is the application's.
 */
export function staysAtHome(tree: GroupTree, id: string, parent: string | undefined): boolean {
  const home = pathTo(tree, id).findLast((each) => tree.get(each)?.madeBy !== "customer");
  if (home === undefined || tree.get(home)?.madeBy !== "application") return false;
  return pathTo(tree, parent).includes(home);
}

function makerAfter(tree: GroupTree, edit: GroupEdit, isCustomer: boolean): Group["madeBy"] {
  const before = tree.get(edit.id);
  const parent = parentAfter(edit, before);
  if (!before) return isCustomer ? "customer" : "application";
  if (before.madeBy === "application" || parent === before.parent) return before.madeBy;
  // The application takes over a group that it moves away from its customer.
  return isCustomer || staysAtHome(tree, edit.id, parent) ? "customer" : "application";
}

function groupAfter(tree: GroupTree, edit: PlannedEdit, isCustomer: boolean): Group {
  const before = tree.get(edit.id);
  if (edit.whole) return before ? { ...edit.whole, restores: before.restores } : edit.whole;
  return {
    title: edit.title ?? before?.title ?? edit.id,
    parent: parentAfter(edit, before),
    madeBy: makerAfter(tree, edit, isCustomer),
    restores: before?.restores,
  };
}

const isSameGroup = (a: Group | undefined, b: Group) =>
  a === b || (a !== undefined && equalJson(encodeGroup(a), encodeGroup(b)));

function withoutRemoved(
  edited: GroupTree,
  removed: ReadonlySet<string>,
  heirOf: EditedTree["heirOf"],
): GroupTree {
  function afterParent(group: Group): Group {
    const path = pathTo(edited, group.parent);
    const parent = heirOf(group.parent);
    const lost = path.slice(path.indexOf(parent ?? "") + 1);
    const losesHome =
      group.madeBy === "customer" && lost.some((id) => edited.get(id)?.madeBy !== "customer");
    return { ...group, parent, madeBy: losesHome ? "former customer" : group.madeBy };
  }
  const tree = new Map<string, Group>();
  for (const [id, group] of edited)
    if (!removed.has(id))
      tree.set(id, removed.has(group.parent ?? "") ? afterParent(group) : group);
  return tree;
}

export function editTree(
  old: GroupTree,
  edits: readonly PlannedEdit[],
  isCustomer: boolean,
): EditedTree {
  if (edits.length === 0) return { tree: old, removed: new Set(), changed: [], heirOf: (id) => id };
  const edited = new Map(old);
  const removed = new Set<string>();
  for (const edit of edits) {
    if (!edit.remove) edited.set(edit.id, groupAfter(edited, edit, isCustomer));
    else if (old.has(edit.id)) removed.add(edit.id);
  }
  const heirOf = (id: string | undefined) =>
    pathTo(edited, id).findLast((each) => !removed.has(each));

  const tree = removed.size === 0 ? edited : withoutRemoved(edited, removed, heirOf);
  const changed: string[] = [];
  for (const [id, group] of tree) if (!isSameGroup(old.get(id), group)) changed.push(id);
  return { tree, removed, changed, heirOf };
}

/** The edit that gives a group's row this value. */
export function editFor(id: string, whole: Group | undefined): PlannedEdit {
  return whole ? { id, whole } : { id, remove: true };
}
