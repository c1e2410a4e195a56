import { codeAccess } from "../../access/access.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import { inTreeOrder } from "../../groups/group-tree.ts";
import { parseGroupChanges } from "../../groups/parse-group-changes.ts";
import { mapInTurns } from "../../shared/async/turns.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import type { GroupTree } from "../../store/group-tree.ts";
import { chainOf, groupsIn } from "../../store/layer-chain.ts";
import { layerId } from "../../store/layers.ts";
import type { Opener } from "../project/opener.ts";
import { notKnownError } from "./decode-entries.ts";
import type { LayerSource } from "./layer-source.ts";
import type { Settings } from "./settings-types.ts";

const nameOf = (registry: SettingsRegistry | string) =>
  typeof registry === "string" ? registry : registry?.name;

export function createGroupMethods(
  opener: Opener,
  source: LayerSource,
): Pick<Settings, "getGroups" | "getGroupOf" | "changeGroups"> {
  const knownTrees = new Map<string, GroupTree>();

  async function loadTree(registry: string): Promise<GroupTree> {
    const project = await opener.project();
    await project.feed.refresh();
    const tree = await project.groupsOf(registry);
    if (source.usesLastKnown) knownTrees.set(registry, tree);
    return tree;
  }

  async function treeOf(registry: string): Promise<GroupTree> {
    if (!source.usesLastKnown) return loadTree(registry);
    const tree = await source.orLastKnown<GroupTree | undefined>(
      () => loadTree(registry),
      () => ({ value: knownTrees.get(registry), isComplete: knownTrees.has(registry) }),
    );
    // An empty list would be taken for the truth, so there is no default.
    if (!tree) throw notKnownError();
    return tree;
  }

  return {
    async getGroups(registry) {
      const tree = await treeOf(findRegistry(await opener.definitions([]), nameOf(registry)).name);
      return mapInTurns(await inTreeOrder(tree), (id) => {
        const { title = id, parent } = tree.get(id) ?? {};
        return parent === undefined ? { id, title } : { id, title, parent };
      });
    },
    async getGroupOf(registry, owner) {
      const definitions = await opener.definitions([]);
      const layer = parseLayer({ registry: findRegistry(definitions, nameOf(registry)), owner });
      const { rows, unknown } = await source.read({ layers: [layer], definitions, fresh: false });
      if (unknown?.has(layerId(layer)) && !source.countsUnknownAsUnset) throw notKnownError();
      return groupsIn(chainOf(rows, layer)).at(-1);
    },
    async changeGroups(registry, changes, options = {}) {
      checkKeys(options, ["reason"]);
      const given = await parseGroupChanges(changes, "changes");
      const project = await opener.project();
      const { writes } = await project.write({
        parts: [],
        groupChanges: [
          { ...given, registry: findRegistry(project.definitions(), nameOf(registry)) },
        ],
        reason: options.reason,
        author: { via: "code" },
        access: codeAccess(project),
        audience: "code",
      });
      await source.learn(writes);
    },
  };
}
