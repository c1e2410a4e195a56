// A group is the thing that was made, not its id. Rows name groups by id, so it takes an id and a
// change set to say which group is meant: the one that had the id then.

import type { GroupTree } from "../store/group-tree.ts";
import { LAST_CHANGE_SET } from "../store/log-position.ts";
import type { Removals } from "../store/removal-cache.ts";
import type { Group } from "../store/rows/group-rows.ts";
import type { GroupPeriod } from "../store/rows/layer-scopes.ts";
import type { Removal } from "../store/rows/removal-rows.ts";
import { pathTo, subtreeOf } from "./group-tree.ts";

/** The same for a group and for what a revert brings back of it. */
const identityOf = ({ group, changeSet }: Removal) => group.restores ?? changeSet;

/** A registry's groups as they are, with those that have been removed. */
export class Timeline {
  readonly tree: GroupTree;
  readonly #removals: Removals["byId"];
  readonly #removedFrom: Removals["byParent"];
  readonly #periodsByGroup = new Map<string, GroupPeriod[]>();

  constructor(tree: GroupTree, { byId, byParent }: Removals) {
    this.tree = tree;
    this.#removals = byId;
    this.#removedFrom = byParent;
  }

  /** Whether more than one group may have had this id. */
  hasRemovals(id: string): boolean {
    return this.#removals.get(id) !== undefined;
  }

  lastRemovalOf(id: string): Removal | undefined {
    return this.#removals.get(id)?.at(-1);
  }

  /** A change set in which an id meant the same group as it did at a time. */
  changeSetAt(id: string, time: string): number {
    return this.#removals.get(id)?.find(({ at }) => at >= time)?.changeSet ?? LAST_CHANGE_SET;
  }

  /**
   * For the group that had an id in a change set, the change set that first removed it. That tells
   * it from all others with the id. Undefined for a group that has never been removed.
   */
  identityAt(id: string, changeSet: number): number | undefined {
    const next = this.#removals.get(id)?.find((removal) => removal.changeSet >= changeSet);
    return next ? identityOf(next) : this.tree.get(id)?.restores;
  }

  /** Whether the group that had an id in a change set has it now. */
  exists(id: string, changeSet: number): boolean {
    return this.tree.has(id) && this.identityAt(id, changeSet) === this.tree.get(id)?.restores;
  }

  /** That group as it is now, or as it last was. */
  groupAt(id: string, changeSet: number): Group | undefined {
    return this.exists(id, changeSet) ? this.tree.get(id) : this.endOf(id, changeSet)?.group;
  }

  /**
   * The groups whose grants cover that group, from the outermost in. What is left of a removed
   * group belongs to the group that it was last in.
   */
  pathAt(id: string | undefined, changeSet: number): string[] {
    if (id === undefined || this.exists(id, changeSet)) return pathTo(this.tree, id);
    const removal = this.endOf(id, changeSet);
    return removal ? this.pathAt(removal.group.parent, removal.changeSet) : [];
  }

  /** The last removal of the group that had an id in a change set. */
  endOf(id: string, changeSet: number): Removal | undefined {
    const identity = this.identityAt(id, changeSet);
    return this.#removals.get(id)?.findLast((removal) => identityOf(removal) === identity);
  }

  /** The periods between the removals of an id, and the one since the last. */
  periodsOf(group: string): GroupPeriod[] {
    const ends = (this.#removals.get(group) ?? []).map(({ changeSet }) => changeSet);
    return [...ends, LAST_CHANGE_SET].map((upTo, n) => ({ group, after: ends[n - 1] ?? 0, upTo }));
  }

  /** The periods in which the group that has an id now has had it. */
  ownPeriodsOf(id: string): GroupPeriod[] {
    return this.periodsOf(id).filter(({ upTo }) => this.exists(id, upTo));
  }

  /** The first change set in which an id can have meant the group that has it now. */
  sinceOf(id: string): number {
    return (this.ownPeriodsOf(id)[0]?.after ?? 0) + 1;
  }

  /** Of the ids that have had a removal, the periods that belong to a group or to one inside it. */
  periodsInside(id: string): GroupPeriod[] {
    const periods = this.#periodsByGroup.get(id) ?? this.#findPeriodsInside(id);
    this.#periodsByGroup.set(id, periods);
    return periods;
  }

  #findPeriodsInside(id: string): GroupPeriod[] {
    // The loop also visits the ids that it adds.
    const candidates = new Set(subtreeOf(this.tree, id));
    for (const parent of candidates)
      for (const removed of this.#removedFrom.get(parent)?.keys() ?? []) candidates.add(removed);
    return [...candidates]
      .filter((each) => this.hasRemovals(each))
      .flatMap((each) => this.periodsOf(each))
      .filter(({ group, upTo }) => this.pathAt(group, upTo).includes(id));
  }
}
