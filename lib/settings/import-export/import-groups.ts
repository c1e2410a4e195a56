import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId } from "../../shared/input/storable-text.ts";
import type { JsonObject } from "../../shared/json/json.ts";
import type { GroupEdit, OwnerMove } from "../../shared/protocol/groups.ts";
import { scanMemberships } from "../../store/rows/owner-rows.ts";
import type { RegistryGroupChanges } from "../groups/plan-groups.ts";
import type { Project } from "../project.ts";

const groupOrNone = groupId.nullable();

/** What a file's `groups` and `members` change. With `replace`, what they leave out is removed. */
export async function groupChangesIn(
  { db, groupsOf }: Project,
  registry: CompiledRegistry,
  inFile: ReadonlyMap<string, Pick<GroupEdit, "title" | "parent">> | undefined,
  members: JsonObject | undefined,
  replace: boolean,
): Promise<RegistryGroupChanges> {
  const groups = [...(inFile ?? [])].map(
    ([id, { title, parent }]): GroupEdit => ({
      id,
      title,
      parent: replace ? (parent ?? null) : parent,
    }),
  );
  const owners = Object.entries(members ?? {}).map(
    ([owner, group]): OwnerMove => ({
      owner,
      group: parseInput(groupOrNone, group, { name: owner }),
    }),
  );
  if (replace && inFile)
    for (const id of (await groupsOf(registry.name)).keys())
      if (!inFile.has(id)) groups.push({ id, remove: true });
  if (replace && members)
    for await (const [owner] of scanMemberships(db, registry.name))
      if (!Object.hasOwn(members, owner)) owners.push({ owner, group: null });
  return { registry, groups, owners };
}
