// What edits make of a tree of groups, whoever may make them.

import { byCodeUnits, filterInTurns, forEachInTurns, sortInTurns } from "../shared/async/turns.ts";
import { equalJson } from "../shared/json/json.ts";
import type { GroupEdit } from "../shared/protocol/groups.ts";
import type { GroupTree } from "../store/group-tree.ts";
import type { Group } from "../store/rows/group-rows.ts";
import { encodeGroup } from "../store/rows/group-rows.ts";
import { type GroupLookup, pathTo } from "./group-tree.ts";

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
export function staysAtHome(tree: GroupLookup, id: string, parent: string | undefined): boolean {
  const home = pathTo(tree, id).findLast((each) => tree.get(each)?.madeBy !== "customer");
  if (home === undefined || tree.get(home)?.madeBy !== "application") return false;
  return pathTo(tree, parent).includes(home);
}

function makerAfter(tree: GroupLookup, edit: GroupEdit, isCustomer: boolean): Group["madeBy"] {
  const before = tree.get(edit.id);
  const parent = parentAfter(edit, before);
  if (!before) return isCustomer ? "customer" : "application";
  if (before.madeBy === "application" || parent === before.parent) return before.madeBy;
  // The application takes over a group that it moves away from its customer.
  return isCustomer || staysAtHome(tree, edit.id, parent) ? "customer" : "application";
}

function groupAfter(tree: GroupLookup, edit: PlannedEdit, isCustomer: boolean): Group {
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

/** A group as it is once its parent has been removed. */
function afterParent(edited: GroupTree, group: Group, parent: string | undefined): Group {
  const path = pathTo(edited, group.parent);
  const lost = path.slice(path.indexOf(parent ?? "") + 1);
  const losesHome =
    group.madeBy === "customer" && lost.some((id) => edited.get(id)?.madeBy !== "customer");
  return { ...group, parent, madeBy: losesHome ? "former customer" : group.madeBy };
}

/** The groups that stay although their parent is removed, in an order that every process agrees on. */
async function orphansOf(edited: GroupTree, removed: ReadonlySet<string>) {
  const orphans: [string, Group][] = [];
  function* children() {
    for (const id of removed) yield* edited.childrenOf(id);
  }
  await forEachInTurns(children(), (child) => {
    if (!removed.has(child[0])) orphans.push(child);
  });
  return sortInTurns(orphans, ([a], [b]) => byCodeUnits(a, b));
}

/** It looks only at the groups that the edits concern. */
export async function editTree(
  old: GroupTree,
  edits: readonly PlannedEdit[],
  isCustomer: boolean,
): Promise<EditedTree> {
  const given = new Map<string, Group>();
  const soFar: GroupLookup = { get: (id) => given.get(id) ?? old.get(id) };
  const removed = new Set<string>();
  await forEachInTurns(edits, (edit) => {
    if (!edit.remove) given.set(edit.id, groupAfter(soFar, edit, isCustomer));
    else if (old.has(edit.id)) removed.add(edit.id);
  });
  const edited = await old.with(given);
  const heirOf = (id: string | undefined) =>
    pathTo(edited, id).findLast((each) => !removed.has(each));

  const byRemoval = new Map<string, Group | undefined>();
  const touched = new Set(given.keys());
  await forEachInTurns(removed, (id) => byRemoval.set(id, undefined));
  await forEachInTurns(await orphansOf(edited, removed), ([id, group]) => {
    byRemoval.set(id, afterParent(edited, group, heirOf(group.parent)));
    touched.add(id);
  });
  const tree = await edited.with(byRemoval);
  const changed = await filterInTurns(touched, (id) => {
    const group = tree.get(id);
    return group !== undefined && !isSameGroup(old.get(id), group);
  });
  return { tree, removed, changed, heirOf };
}

/** The edit that gives a group's row this value. */
export function editFor(id: string, whole: Group | undefined): PlannedEdit {
  return whole ? { id, whole } : { id, remove: true };
}
