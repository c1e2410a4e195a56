import { isOwnedByUsers, nameOwner } from "../inspect/list-owners.ts";
import { findUsers } from "../inspect/user-directory.ts";
import type { ChangeInfo } from "../protocol/replies.ts";
import type { Project } from "../settings/project.ts";

/**
 * Adds the owner's display name to each change, because an account id means nothing to a reader.
 */
export async function withOwnerLabels<Item extends ChangeInfo>(
  project: Project,
  items: Item[],
): Promise<Item[]> {
  const { registries } = project.definitions();
  const users = await findUsers(
    project,
    items.flatMap(({ registry, owner }) =>
      owner && isOwnedByUsers(registries.get(registry)) ? owner : [],
    ),
  );
  return items.map((item) => {
    const { owner } = item;
    const registry = registries.get(item.registry);
    return {
      ...item,
      ownerLabel: registry && owner && nameOwner(registry, owner, users.get(owner)).label,
    };
  });
}
