import type { MeantGroup } from "../../shared/protocol/meant-groups.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import type { ChangeSet } from "./change-set.ts";

/** Whether a change set changes a group with this id, or puts something in it. */
function names({ parts, groupChanges = [] }: ChangeSet, { registry, id }: MeantGroup): boolean {
  const changes = groupChanges.find((each) => each.registry.name === registry);
  return (
    parts.some((part) => part.registry.name === registry && part.group === id) ||
    (changes?.groups ?? []).some((edit) => edit.id === id || edit.parent === id) ||
    (changes?.owners ?? []).some(({ group }) => group === id)
  );
}

/**
 * Refuses a change set that would reach a later group than its author means. Call it after planning:
 * the commit then notices whatever happens to the group from here on.
 */
export async function requireMeantGroups(changeSet: ChangeSet, feed: ChangeFeed): Promise<void> {
  const { access } = changeSet;
  if (access.meantGroups.length === 0) return;
  await feed.catchUp();
  await access.requireMeantGroups((group) => names(changeSet, group));
}
