// A listener gets no event for an owner or a group that has left their groups, since that change is
// no longer theirs to read. They must still hear that what they have read is out of date.
import { timelineOf } from "../groups/group-store.ts";
import type { Project } from "../settings/project.ts";
import { isGroupAction } from "../shared/protocol/changes.ts";
import type { LogPosition } from "../store/log-position.ts";
import type { LogAccess } from "../store/rows/change-log.ts";
import { listMoves } from "../store/rows/move-rows.ts";

/** Whether anything has left a reader's groups, in a part of the log. */
export async function hasAnyLeft(
  project: Project,
  { scopes = [] }: LogAccess,
  after: LogPosition,
  upTo: LogPosition,
): Promise<boolean> {
  const recent = project.feed.changesAfter(after);
  if (recent && !recent.some(({ action }) => isGroupAction(action))) return false;
  for (const { registry, membersOf } of scopes) {
    if (!membersOf) continue;
    const own = new Set<string | undefined>(membersOf);
    const timeline = await timelineOf(project, registry);
    for (const { from, to, changeSet } of await listMoves(project.db, registry, after, upTo))
      if (own.has(from) && !own.has(to) && timeline.exists(from, changeSet)) return true;
  }
  return false;
}
