// Within one process, writes to the same thing are queued, so that they don't force each other to retry.

import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import type { ChangeSet, LayerChanges } from "./change-set.ts";
import { rulesFor } from "./validate.ts";

/** Planning more layers than this takes too long for others to wait for it. */
const MAX_QUEUED_LAYERS = 100;

function keysOfPart({ registry, owner, group, changes }: LayerChanges): string[] {
  const keys = changes.map(({ key }) => key);
  const sections = rulesFor(registry, keys).map(({ section }) => section);
  return [...keys, ...sections].map((key) => JSON.stringify([registry.name, owner, group, key]));
}

function keysOfGroupChanges(
  { registry: { name }, groups = [], owners = [] }: RegistryGroupChanges,
  { access }: ChangeSet,
): string[] {
  const ids = [
    ...groups.flatMap(({ id, parent }) => [id, parent]),
    ...owners.map(({ group }) => group),
  ];
  const keys = [
    ...ids.flatMap((id) => (id ? [["group", id]] : [])),
    ...owners.map(({ owner }) => ["owner", owner]),
  ];
  // A customer's new groups all count towards one limit.
  if (!access.may("change", { registry: name })) keys.push(["customer", access.caller.id]);
  return keys.map((key) => JSON.stringify([name, ...key]));
}

/** The queues that a change set waits in. A large one has none. */
export function queueKeysOf(changeSet: ChangeSet): string[] {
  const { parts, groupChanges = [] } = changeSet;
  let layers = parts.length;
  for (const { groups = [], owners = [] } of groupChanges) layers += groups.length + owners.length;
  if (layers > MAX_QUEUED_LAYERS) return [];
  return [
    ...parts.flatMap(keysOfPart),
    ...groupChanges.flatMap((changes) => keysOfGroupChanges(changes, changeSet)),
  ];
}
