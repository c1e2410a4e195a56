import { PREFERENCES } from "../shared/protocol/values.ts";
import { type Author, appendToLog } from "./rows/change-log.ts";
import { deleteLinks } from "./rows/link-rows.ts";
import type { Database } from "./tables.ts";
import { eraseProposed } from "./update-proposed.ts";

/** Deletes an owner's values, group, files, proposals and history. The log records the erasure, but not the owner. */
export async function eraseOwner(
  trx: Database,
  registries: readonly string[],
  owner: string,
  author: Author,
) {
  if (registries.includes(PREFERENCES)) await deleteLinks(trx, "owner", owner);
  const erased = new Set<string>();
  let highest = 0;
  for (const registry of registries) {
    const values = await trx
      .deleteFrom("dialboard_values")
      .where("registry", "=", registry)
      .where("owner", "=", owner)
      .returning("version")
      .execute();
    const changes = await trx
      .deleteFrom("dialboard_changes")
      .where("registry", "=", registry)
      .where("owner", "=", owner)
      .returning("changeSet")
      .execute();
    for (const table of ["dialboard_files", "dialboard_owners"] as const)
      await trx
        .deleteFrom(table)
        .where("registry", "=", registry)
        .where("owner", "=", owner)
        .execute();
    for (const id of new Set(changes.map((change) => change.changeSet))) {
      const others = trx
        .selectFrom("dialboard_changes")
        .select("position")
        .where("changeSet", "=", id);
      await trx
        .deleteFrom("dialboard_change_sets")
        .where("id", "=", id)
        .where((eb) => eb.not(eb.exists(others)))
        .execute();
    }
    highest = values.reduce((max, { version }) => Math.max(max, version), highest);
    const wasProposed = await eraseProposed(trx, registry, owner);
    if (values.length + changes.length > 0 || wasProposed) erased.add(registry);
  }
  if (erased.size === 0) return;
  await trx
    .updateTable("dialboard_state")
    .set({ erasedVersion: highest })
    .where("erasedVersion", "<", highest)
    .execute();
  const blank = { owner: "", key: "", oldValue: null, newValue: null, version: 0 };
  await appendToLog(trx, {
    author,
    rows: [...erased].map((registry) => ({ ...blank, registry, action: "erase" })),
  });
}
