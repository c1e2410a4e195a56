import type { Access } from "../../access/access.ts";
import { timelineOf } from "../../groups/group-store.ts";
import type { Timeline } from "../../groups/timeline.ts";
import { isJsonObject, type Json } from "../../shared/json/json.ts";
import { isGroupAction } from "../../shared/protocol/changes.ts";
import { OTHER_GROUP } from "../../shared/protocol/groups.ts";
import type { ChangeInfo } from "../../shared/protocol/replies.ts";
import { LAST_CHANGE_SET } from "../../store/log-position.ts";
import { decodeGroup, groupAround } from "../../store/rows/group-rows.ts";
import { isOwnedByUsers, nameOwner } from "../inspect/list-owners.ts";
import { findUsers } from "../inspect/user-directory.ts";
import { shownDefinitions } from "../languages/shown-definitions.ts";
import type { Project } from "../project.ts";

/** A group's title, as of the change that names it. Undefined if the reader may not know of it. */
type TitleOf = (id: string) => string | undefined;

/** A move, or a group's new parent, may name a group that is outside the reader's grants. */
function labelGroups(item: ChangeInfo, titleOf: TitleOf, maySee: (id: string) => boolean) {
  function label(value: Json | undefined) {
    const id = groupAround(value);
    if (id === undefined || maySee(id)) return { value, title: id && titleOf(id) };
    return { value: isJsonObject(value) ? { ...value, parent: OTHER_GROUP } : OTHER_GROUP };
  }
  const before = label(item.before);
  const after = label(item.after);
  return {
    before: before.value,
    after: after.value,
    beforeLabel: before.title,
    afterLabel: after.title,
  };
}

/**
 * Adds to each change its entry's title in the reader's language, and the name of its owner or
 * group, because an id means nothing to a reader. `changeSetOf` says when a change named its
 * groups. By default that is now.
 */
export async function withLabels<Item extends ChangeInfo>(
  project: Project,
  access: Access,
  items: Item[],
  changeSetOf: (item: Item) => number = () => LAST_CHANGE_SET,
): Promise<Item[]> {
  const { registries } = shownDefinitions(project);
  const users = await findUsers(
    project,
    items.flatMap(({ registry, owner }) =>
      owner && isOwnedByUsers(registries.get(registry)) ? owner : [],
    ),
  );
  const timelines = new Map<string, Timeline>();
  for (const { registry, group, action } of items)
    if ((group !== undefined || action === "move") && !timelines.has(registry))
      timelines.set(registry, await timelineOf(project, registry));
  // A preview or a proposal may make a group, and put something in it.
  const idOf = (item: Item, id: string | undefined) =>
    `${changeSetOf(item)}/${item.registry}/${id}`;
  const made = new Map<string, string | undefined>();
  for (const item of items)
    if (item.action === "group" && !item.before)
      made.set(idOf(item, item.group), decodeGroup(item.after)?.title);

  return items.map((item) => {
    const { owner, group } = item;
    const registry = registries.get(item.registry);
    const timeline = timelines.get(item.registry);
    const changeSet = changeSetOf(item);
    const maySee = (id: string) =>
      access.maySeeGroup(item.registry, timeline?.pathAt(id, changeSet) ?? []);
    const titleOf: TitleOf = (id) =>
      (maySee(id) ? timeline?.groupAt(id, changeSet)?.title : undefined) ??
      made.get(idOf(item, id));
    const ownerName = registry && owner && nameOwner(registry, owner, users.get(owner)).label;
    const labelled = {
      ...item,
      title: registry?.entries.get(item.key)?.title,
      ownerLabel: group === undefined ? ownerName : titleOf(group),
    };
    return isGroupAction(item.action)
      ? {
          ...labelled,
          ...labelGroups(item, titleOf, (id) => maySee(id) || made.has(idOf(item, id))),
        }
      : labelled;
  });
}
