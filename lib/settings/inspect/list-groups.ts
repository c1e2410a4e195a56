import { childrenOf, pathTo, subtreeOf } from "../../groups/group-tree.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { coversLayer, grantsOf } from "../../shared/protocol/grants.ts";
import type { GroupChain } from "../../shared/protocol/page-replies.ts";
import type { GroupPage } from "../../shared/protocol/replies.ts";
import type { LayerAddress } from "../../shared/protocol/values.ts";
import type { GroupTree } from "../../store/group-trees.ts";
import { groupsAround } from "../groups/reach.ts";
import type { Project } from "../project.ts";

/** Returns a function that says whether a grant of the caller's covers a group. Without a caller, all are covered. */
function visibleIn(tree: GroupTree, registry: string, caller: Caller | undefined) {
  const grants = caller && grantsOf(caller, registry);
  return (group: string) =>
    grants?.some((grant) => coversLayer(grant, { registry, group, groups: pathTo(tree, group) })) ??
    true;
}

/** The groups that the caller may see, each before those inside it. */
export async function listGroups(
  project: Project,
  registry: string,
  caller: Caller | undefined,
  {
    search = "",
    cursor,
    limit = Infinity,
  }: { search?: string; cursor?: string | undefined; limit?: number },
): Promise<GroupPage> {
  const tree = await project.groupsOf(registry);
  const isVisible = visibleIn(tree, registry, caller);
  const ordered = childrenOf(tree, undefined).flatMap((id) => subtreeOf(tree, id));
  const wanted = search.toLowerCase();
  const groups: GroupPage["groups"] = [];
  for (const id of ordered.slice(cursor === undefined ? 0 : ordered.indexOf(cursor) + 1)) {
    const { title = id, parent } = tree.get(id) ?? {};
    if (!`${title}\n${id}`.toLowerCase().includes(wanted) || !isVisible(id)) continue;
    if (groups.length === limit) return { groups, next: groups.at(-1)?.id ?? null };
    const level = pathTo(tree, parent).filter(isVisible).length;
    groups.push({ id, title, parent: level > 0 ? parent : undefined, level });
  }
  return { groups, next: null };
}

export async function describeChain(
  project: Project,
  caller: Caller,
  layer: LayerAddress,
): Promise<GroupChain> {
  const tree = await project.groupsOf(layer.registry);
  const isVisible = visibleIn(tree, layer.registry, caller);
  const around = await groupsAround(project, layer);
  return {
    groups: around.map((id) => ({ id, title: isVisible(id) ? tree.get(id)?.title : undefined })),
    hasGroups: around.some(isVisible) || [...tree.keys()].some(isVisible),
  };
}
