// How many groups a customer may make. Staff and the application's code have no limit.

import { forEachInTurns } from "../shared/async/turns.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { GroupTree } from "../store/group-tree.ts";
import type { EditedTree, PlannedEdit } from "./edit-tree.ts";
import type { GroupAccess } from "./group-rights.ts";
import { pathTo, subtreeOf } from "./group-tree.ts";

const MAX_NEW_GROUPS = 1000;
const MAX_CUSTOMERS_GROUPS = 10_000;

/** Refuses too many new groups in one change set. A revert may bring back any number. */
export function checkNewGroups(old: GroupTree, edits: readonly PlannedEdit[]): void {
  let made = 0;
  for (const { id, remove, whole } of edits) {
    if (!remove && !whole && !old.has(id)) made++;
    if (made > MAX_NEW_GROUPS)
      throw settingsError("too_many_new_groups", { limit: MAX_NEW_GROUPS });
  }
}

/** Refuses to make or move a group into a granted one, if that would then hold too many customers' groups. */
export async function checkGroupTotals(
  access: GroupAccess,
  registry: string,
  old: GroupTree,
  { tree, changed }: EditedTree,
): Promise<void> {
  const outermostGranted = (path: readonly string[]) =>
    path.find((group) => access.may("change", { registry, group }));
  const growing = new Set<string>();
  await forEachInTurns(changed, (id) => {
    const home = outermostGranted(pathTo(tree, id));
    const wasThere = old.has(id) && outermostGranted(pathTo(old, id)) === home;
    if (home !== undefined && !wasThere) growing.add(home);
  });
  for (const home of growing) {
    let total = 0;
    await forEachInTurns(subtreeOf(tree, home), (id) => {
      if (tree.get(id)?.madeBy !== "application") total++;
    });
    if (total <= MAX_CUSTOMERS_GROUPS) continue;
    const title = tree.get(home)?.title ?? home;
    throw settingsError("too_many_groups", { title, limit: MAX_CUSTOMERS_GROUPS });
  }
}
