import { findRegistry } from "../../catalog/compile/find-entries.ts";
import type { SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import { childrenOf, subtreeOf } from "../../groups/group-tree.ts";
import { groupsAround } from "../../settings/groups/reach.ts";
import type { Project } from "../../settings/project.ts";
import { addressOfLayer } from "../../settings/read/load-entries.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { groupChanges } from "../../shared/input/group-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { checkOpen } from "./read-settings.ts";
import type { Settings } from "./settings-types.ts";

export function createGroupMethods(
  project: Project,
): Pick<Settings, "getGroups" | "getGroupOf" | "changeGroups"> {
  async function open(registry: SettingsRegistry | string) {
    checkOpen(project);
    await project.feed.refresh();
    return findRegistry(
      project.definitions(),
      typeof registry === "string" ? registry : registry?.name,
    );
  }
  return {
    async getGroups(registry) {
      const tree = await project.groupsOf((await open(registry)).name);
      const ids = childrenOf(tree, undefined).flatMap((id) => subtreeOf(tree, id));
      return ids.map((id) => ({ id, title: id, ...tree.get(id) }));
    },
    async getGroupOf(registry, owner) {
      return (
        await groupsAround(project, addressOfLayer({ registry: await open(registry), owner }))
      ).at(-1);
    },
    async changeGroups(registry, changes, options = {}) {
      checkKeys(options, ["reason"]);
      const given = {
        ...parseInput(groupChanges, changes, { name: "changes" }),
        registry: await open(registry),
      };
      await project.write({
        parts: [],
        groupChanges: [given],
        reason: options.reason,
        author: { via: "code" },
        audience: "code",
      });
      await project.feed.catchUp();
    },
  };
}
