import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import type { LayerHolder } from "../shared/protocol/values.ts";
import type { GroupTree } from "../store/group-trees.ts";

/** A group and those around it, from the outermost in. In a cycle it stops after one level too many. */
export function pathTo(tree: GroupTree, group: string | undefined): string[] {
  const path: string[] = [];
  for (let id = group; id !== undefined && path.length <= MAX_LEVELS; id = tree.get(id)?.parent)
    path.unshift(id);
  return path;
}

const byTitle = new Intl.Collator("en", { numeric: true }).compare;
const children = new WeakMap<GroupTree, Map<string | undefined, string[]>>();

/** The groups directly inside one, or at the top, in the order of their titles. */
export function childrenOf(tree: GroupTree, group: string | undefined): readonly string[] {
  let byParent = children.get(tree);
  if (!byParent) {
    byParent = new Map();
    for (const [id, { parent }] of tree) {
      const siblings = byParent.get(parent) ?? [];
      siblings.push(id);
      byParent.set(parent, siblings);
    }
    for (const ids of byParent.values())
      ids.sort(
        (a, b) => byTitle(tree.get(a)?.title ?? a, tree.get(b)?.title ?? b) || (a < b ? -1 : 1),
      );
    children.set(tree, byParent);
  }
  return byParent.get(group) ?? [];
}

/** A group and all that are inside it, each before its own. */
export function subtreeOf(tree: GroupTree, group: string, levels = MAX_LEVELS): string[] {
  if (!tree.has(group) || levels === 0) return [];
  return [group, ...childrenOf(tree, group).flatMap((child) => subtreeOf(tree, child, levels - 1))];
}

/** All groups, each before those inside it. */
export function inTreeOrder(tree: GroupTree): string[] {
  return childrenOf(tree, undefined).flatMap((id) => subtreeOf(tree, id));
}

/** A number to sort by, which puts each layer after those that it inherits from. */
export function depthOf(tree: GroupTree | undefined, { owner, group }: LayerHolder): number {
  if (owner !== undefined) return MAX_LEVELS + 1;
  return tree ? pathTo(tree, group).length : 0;
}
