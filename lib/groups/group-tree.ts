import { createPause, mapInTurns, sortInTurns } from "../shared/async/turns.ts";
import { MAX_LEVELS } from "../shared/protocol/groups.ts";
import type { LayerHolder } from "../shared/protocol/values.ts";
import type { GroupTree, Siblings } from "../store/group-tree.ts";
import type { Group } from "../store/rows/group-rows.ts";

/** Enough of a tree to follow parents. */
export type GroupLookup = Pick<GroupTree, "get">;

/** A group and those around it, from the outermost in. In a cycle it stops after one level too many. */
export function pathTo(tree: GroupLookup, group: string | undefined): string[] {
  const path: string[] = [];
  for (let id = group; id !== undefined && path.length <= MAX_LEVELS; id = tree.get(id)?.parent)
    path.unshift(id);
  return path;
}

/** A group and all that are inside it, each before its own. */
export function* subtreeOf(tree: GroupTree, group: string, levels = MAX_LEVELS): Generator<string> {
  if (!tree.has(group) || levels === 0) return;
  yield group;
  for (const child of tree.childrenOf(group).keys()) yield* subtreeOf(tree, child, levels - 1);
}

const compareTitles = new Intl.Collator("en", { numeric: true }).compare;
const byTitle = ([a, first]: [string, Group], [b, second]: [string, Group]) =>
  compareTitles(first.title, second.title) || (a < b ? -1 : 1);

const sortedSiblings = new WeakMap<Siblings, [string, Group][]>();
const orders = new WeakMap<GroupTree, Promise<string[]>>();

async function sortTree(tree: GroupTree): Promise<string[]> {
  const pause = createPause();
  const ordered: string[] = [];
  async function addChildren(parent: string | undefined): Promise<void> {
    const siblings = tree.childrenOf(parent);
    const sorted =
      sortedSiblings.get(siblings) ??
      (await sortInTurns(await mapInTurns(siblings, (entry) => entry), byTitle));
    sortedSiblings.set(siblings, sorted);
    for (const [id] of sorted) {
      ordered.push(id);
      await pause();
      await addChildren(id);
    }
  }
  await addChildren(undefined);
  return ordered;
}

/** All groups, each before those inside it, and otherwise in the order of their titles. */
export function inTreeOrder(tree: GroupTree): Promise<readonly string[]> {
  const order = orders.get(tree) ?? sortTree(tree);
  orders.set(tree, order);
  return order;
}

/** A number to sort by, which puts each layer after those that it inherits from. */
export function depthOf(tree: GroupTree | undefined, { owner, group }: LayerHolder): number {
  if (owner !== undefined) return MAX_LEVELS + 1;
  return tree ? pathTo(tree, group).length : 0;
}
