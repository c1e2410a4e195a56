import { nameOwner } from "../inspect/list-owners.ts";
import type { ChangeInfo } from "../protocol/replies.ts";
import type { Project } from "../settings/project.ts";
import { findAccounts } from "../store/rows/account-rows.ts";

/**
 * Adds the owner's display name to each change, because an account id means nothing to a reader.
 */
export async function withOwnerLabels<Item extends ChangeInfo>(
  project: Project,
  items: Item[],
): Promise<Item[]> {
  const accounts = await findAccounts(
    project.db,
    items.flatMap(({ owner }) => owner ?? []),
  );
  return items.map((item) => {
    const { owner } = item;
    const registry = project.definitions().registries.get(item.registry);
    return {
      ...item,
      ownerLabel: registry && owner && nameOwner(registry, owner, accounts.get(owner)).label,
    };
  });
}
