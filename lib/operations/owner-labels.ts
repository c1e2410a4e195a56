import type { ChangeInfo } from "../model/history.ts";
import { describeOwner } from "../settings/owners.ts";
import type { Project } from "../settings/project.ts";

/** Adds what each change's owner is called, since an account's id tells a person nothing. */
export async function withOwnerLabels<Item extends ChangeInfo>(
  project: Project,
  items: Item[],
): Promise<Item[]> {
  const labels = new Map<string, string>();
  const labelled: Item[] = [];
  for (const item of items) {
    const registry = project.definitions().registries.get(item.registry);
    const id = `${item.registry}/${item.owner}`;
    if (registry && item.owner !== undefined && !labels.has(id)) {
      labels.set(id, (await describeOwner(project.db, registry, item.owner)).label);
    }
    labelled.push({ ...item, ownerLabel: item.owner && labels.get(id) });
  }
  return labelled;
}
