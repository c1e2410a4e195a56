import type { Access } from "../../access/access.ts";
import { groupsAround, timelineOf } from "../../groups/group-store.ts";
import { inTreeOrder, pathTo } from "../../groups/group-tree.ts";
import { createPause, forEachInTurns } from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { GroupChain } from "../../shared/protocol/page-replies.ts";
import type { GroupPage } from "../../shared/protocol/replies.ts";
import type { Grant } from "../../shared/protocol/roles.ts";
import { GroupTree } from "../../store/group-tree.ts";
import type { Group } from "../../store/rows/group-rows.ts";
import type { Project } from "../project.ts";

const visibleIn = (tree: GroupTree, registry: string, access: Access) => (group: string) =>
  access.maySeeGroup(registry, pathTo(tree, group));

/** For a customer, only their own groups and those around them. So nobody else's groups slow them down. */
async function treeInSight(project: Project, registry: string, access: Access) {
  const granted = await access.owners("read", { registry, inside: undefined });
  const tree = await project.groupsOf(registry);
  if (granted === "all") return tree;
  const groups = new Map<string, Group | undefined>();
  await forEachInTurns(granted.groups, (id) => {
    for (const each of pathTo(tree, id)) groups.set(each, tree.get(each));
  });
  return new GroupTree().with(groups);
}

/** The groups that the caller may see, each before those inside it. */
export async function listGroups(
  project: Project,
  registry: string,
  access: Access,
  {
    search = "",
    cursor,
    limit = Infinity,
  }: { search?: string; cursor?: string | undefined; limit?: number },
): Promise<GroupPage> {
  const tree = await treeInSight(project, registry, access);
  const isVisible = visibleIn(tree, registry, access);
  const ordered = await inTreeOrder(tree);
  const pause = createPause();
  const wanted = search.toLowerCase();
  const groups: GroupPage["groups"] = [];
  for (const id of ordered.slice(cursor === undefined ? 0 : ordered.indexOf(cursor) + 1)) {
    const pausing = pause();
    if (pausing) await pausing;
    const { title = id, parent } = tree.get(id) ?? {};
    if (!`${title}\n${id}`.toLowerCase().includes(wanted) || !isVisible(id)) continue;
    if (groups.length === limit) return { groups, next: groups.at(-1)?.id ?? null };
    const path = pathTo(tree, parent).filter(isVisible);
    const level = path.length;
    const around = search === "" ? undefined : path.map((each) => tree.get(each)?.title ?? each);
    groups.push({ id, title, parent: level > 0 ? parent : undefined, level, around });
  }
  return { groups, next: null };
}

async function seesAnyGroup(tree: GroupTree, registry: string, access: Access) {
  const granted = await access.owners("read", { registry, inside: undefined });
  return (granted === "all" ? tree.size : granted.groups.length) > 0;
}

/** Adds the titles of their grants' groups to accounts or tokens. It is for admins, who see all groups. */
export async function withGroupPaths<Holder extends { grants?: readonly Grant[] | undefined }>(
  project: Project,
  holders: readonly Holder[],
) {
  async function titlesOf({ registry, group }: Grant): Promise<string[]> {
    const tree = await project.groupsOf(registry);
    return pathTo(tree, group).map((id) => tree.get(id)?.title ?? id);
  }
  return Promise.all(
    holders.map(async (holder) => {
      if (!holder.grants?.some(({ group }) => group !== undefined)) return holder;
      return { ...holder, groupPaths: await Promise.all(holder.grants.map(titlesOf)) };
    }),
  );
}

export async function describeChain(
  project: Project,
  access: Access,
  layer: RegistryLayer,
): Promise<GroupChain> {
  const { group } = layer;
  const timeline = await timelineOf(project, layer.registry);
  const { tree } = timeline;
  if (group !== undefined && !tree.has(group)) throw settingsError("no_such_group", { group });
  const isVisible = visibleIn(tree, layer.registry, access);
  const around = await groupsAround(project, layer);
  return {
    groups: around.map((id) => ({ id, title: isVisible(id) ? tree.get(id)?.title : undefined })),
    since: group === undefined ? undefined : timeline.sinceOf(group),
    hasGroups: around.some(isVisible) || (await seesAnyGroup(tree, layer.registry, access)),
  };
}
