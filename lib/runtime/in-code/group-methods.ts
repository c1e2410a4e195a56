import { codeAccess } from "../../access/access.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import { groupsAround } from "../../groups/group-store.ts";
import { inTreeOrder } from "../../groups/group-tree.ts";
import type { Project } from "../../settings/project.ts";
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
      return inTreeOrder(tree).map((id) => {
        const { title = id, parent } = tree.get(id) ?? {};
        return parent === undefined ? { id, title } : { id, title, parent };
      });
    },
    async getGroupOf(registry, owner) {
      return (
        await groupsAround(project, parseLayer({ registry: await open(registry), owner }))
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
        access: codeAccess(project),
        audience: "code",
      });
      await project.feed.catchUp();
    },
  };
}
