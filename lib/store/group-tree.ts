import { inBatches } from "../shared/async/batch.ts";
import { forEachInTurns } from "../shared/async/turns.ts";
import type { NestedChange } from "../shared/collections/persistent-map.ts";
import { PersistentMap, withNested } from "../shared/collections/persistent-map.ts";
import type { Group } from "./rows/group-rows.ts";

/** No group has this id. */
const TOP = "";
const CHANGES_IN_STEP = 500;

/** What has been asked of a tree, and so what somebody's conclusions depend on. */
export interface TreeReads {
  groups: Set<string>;
  /** The groups whose children were listed. */
  parents: Set<string | undefined>;
}

export type Siblings = PersistentMap<Group>;

const NO_SIBLINGS: Siblings = new PersistentMap();

/** A registry's groups, by their ids. It never changes, and a changed copy costs only as much as its changes. */
export class GroupTree {
  #size = 0;
  #groups = new PersistentMap<Group>();
  #children = new PersistentMap<Siblings>();
  #reads: TreeReads | undefined;

  get size(): number {
    return this.#size;
  }

  get(id: string): Group | undefined {
    this.#reads?.groups.add(id);
    return this.#groups.get(id);
  }

  has(id: string): boolean {
    return this.get(id) !== undefined;
  }

  /** In no particular order. */
  keys(): Iterable<string> {
    return this.#groups.keys();
  }

  /** The groups directly inside one, or at the top. It is the same object until one of them changes. */
  childrenOf(id: string | undefined): Siblings {
    this.#reads?.parents.add(id);
    return this.#children.get(id ?? TOP) ?? NO_SIBLINGS;
  }

  /** The same groups. Whatever is asked of the result, or of its changed copies, is added to `reads`. */
  recordingTo(reads: TreeReads): GroupTree {
    const copy = this.#copy();
    copy.#reads = reads;
    return copy;
  }

  /** A copy with these groups, and without those that are undefined. */
  async with(changes: ReadonlyMap<string, Group | undefined>): Promise<GroupTree> {
    const copy = this.#copy();
    await forEachInTurns(inBatches([...changes.keys()], CHANGES_IN_STEP), (ids) =>
      copy.#apply(ids.map((id) => [id, changes.get(id)])),
    );
    return copy;
  }

  #copy(): GroupTree {
    const copy = new GroupTree();
    copy.#size = this.#size;
    copy.#groups = this.#groups;
    copy.#children = this.#children;
    copy.#reads = this.#reads;
    return copy;
  }

  #apply(changes: readonly [id: string, group: Group | undefined][]): void {
    const moves: NestedChange<Group>[] = [];
    for (const [id, group] of changes) {
      const before = this.#groups.get(id);
      if (before) moves.push([before.parent ?? TOP, [id, undefined]]);
      if (group) moves.push([group.parent ?? TOP, [id, group]]);
      this.#size += Number(group !== undefined) - Number(before !== undefined);
    }
    this.#groups = this.#groups.with(changes);
    this.#children = withNested(this.#children, moves);
  }
}
