import { pathTo } from "../../groups/group-tree.ts";
import { isJsonObject, type Json } from "../../shared/json/json.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { isGroupAction } from "../../shared/protocol/changes.ts";
import { maySome } from "../../shared/protocol/grants.ts";
import type { ChangeInfo } from "../../shared/protocol/replies.ts";
import type { GroupTree } from "../../store/group-trees.ts";
import { isOwnedByUsers, nameOwner } from "../inspect/list-owners.ts";
import { findUsers } from "../inspect/user-directory.ts";
import { shownDefinitions } from "../languages/shown-definitions.ts";
import type { Project } from "../project.ts";

const OTHER_GROUP = "(another group)";

/** A move, or a group's new parent, may name a group that is outside the caller's grants. */
function withoutOtherGroups(
  value: Json | undefined,
  maySee: (group: string) => boolean,
): Json | undefined {
  if (typeof value === "string") return maySee(value) ? value : OTHER_GROUP;
  if (!isJsonObject(value) || typeof value.parent !== "string" || maySee(value.parent))
    return value;
  return { ...value, parent: OTHER_GROUP };
}

/** Adds to each change its entry's title in the reader's language, and the name of its owner or group, because an id means nothing to a reader. */
export async function withLabels<Item extends ChangeInfo>(
  project: Project,
  caller: Caller | undefined,
  items: Item[],
): Promise<Item[]> {
  const { registries } = shownDefinitions(project);
  const users = await findUsers(
    project,
    items.flatMap(({ registry, owner }) =>
      owner && isOwnedByUsers(registries.get(registry)) ? owner : [],
    ),
  );
  const trees = new Map<string, GroupTree>();
  for (const { registry, group, action } of items)
    if (group !== undefined || action === "move")
      trees.set(registry, await project.groupsOf(registry));

  return items.map((given) => {
    const item = { ...given, title: registries.get(given.registry)?.entries.get(given.key)?.title };
    const { owner, group, action, before, after } = item;
    const [registry, tree] = [registries.get(item.registry), trees.get(item.registry) ?? new Map()];
    const ownerLabel =
      group === undefined
        ? registry && owner && nameOwner(registry, owner, users.get(owner)).label
        : tree.get(group)?.title;
    if (!caller || !isGroupAction(action)) return { ...item, ownerLabel };
    const maySee = (id: string) =>
      maySome(caller, "read", { registry: item.registry, group: id, groups: pathTo(tree, id) });
    const labelOf = (value: Json | undefined) => {
      const id = isJsonObject(value) ? value.parent : value;
      return typeof id === "string" && maySee(id) ? tree.get(id)?.title : undefined;
    };
    return {
      ...item,
      ownerLabel,
      beforeLabel: labelOf(before),
      afterLabel: labelOf(after),
      before: withoutOtherGroups(before, maySee),
      after: withoutOtherGroups(after, maySee),
    };
  });
}
