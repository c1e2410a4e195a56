// A group changes hands when the application takes it from the customer who made it, or when a
// revert gives it back. Whoever had a grant for it worked for the side that loses it.

import { decodeGroup, isAboutGroups } from "../store/rows/group-rows.ts";
import { pathTo } from "./group-tree.ts";
import type { GroupPlan } from "./plan-groups.ts";

/** Returns a function that says whether a plan hands a group over, or one around it. Undefined if it hands none over. */
export function handedOverBy({ tree, writes }: GroupPlan): ((id: string) => boolean) | undefined {
  const moved = new Set<string>();
  const handedOver = new Set<string>();
  for (const write of writes) {
    if (write.group === undefined || !isAboutGroups(write)) continue;
    const before = decodeGroup(write.before.value);
    const after = decodeGroup(write.after.value);
    if (!before || !after || before.parent === after.parent) continue;
    moved.add(write.group);
    if ((before.madeBy === "application") !== (after.madeBy === "application"))
      handedOver.add(write.group);
  }
  if (handedOver.size === 0) return undefined;
  return (id) => handedOver.has(pathTo(tree, id).findLast((each) => moved.has(each)) ?? "");
}
