import { advance } from "./state.ts";
import type { Database } from "./tables.ts";
import { inWriteLock } from "./transaction.ts";
import { decodeValue, putValues, type Storage } from "./values.ts";

export async function isKeyInUse(db: Database, registry: string, key: string): Promise<boolean> {
  const query = db
    .selectFrom("dialboard_values")
    .select("key")
    .where("registry", "=", registry)
    .where("key", "=", key);
  return (await query.limit(1).executeTakeFirst()) !== undefined;
}

/**
 * Moves an entry's values, locks, files and history to a new key. A layer that has been written under
 * both keys, or that can't be decrypted, stays where it is with its history, as an orphan.
 */
export function renameKey({ db, vault }: Storage, registry: string, from: string, to: string) {
  return inWriteLock(db, async (trx) => {
    const rowsOf = (key: string) =>
      trx
        .selectFrom("dialboard_values")
        .selectAll()
        .where("registry", "=", registry)
        .where("key", "=", key)
        .execute();
    const taken = new Set((await rowsOf(to)).map((row) => row.owner));

    for (const row of await rowsOf(from)) {
      const { owner } = row;
      const { value, sealed, unreadable } = decodeValue(vault, row);
      if (unreadable || taken.has(owner)) continue;
      const place = { registry, owner, key: to };
      const moved = sealed ? vault.seal(place, JSON.stringify(value)) : row.value;
      await putValues(trx, [{ ...row, ...place, value: moved }]);
      await trx
        .deleteFrom("dialboard_values")
        .where("registry", "=", registry)
        .where("owner", "=", owner)
        .where("key", "=", from)
        .execute();
    }
    const leftBehind = trx
      .selectFrom("dialboard_values")
      .select("owner")
      .where("registry", "=", registry)
      .where("key", "=", from);
    for (const table of ["dialboard_changes", "dialboard_files"] as const) {
      await trx
        .updateTable(table)
        .set({ key: to })
        .where("registry", "=", registry)
        .where("key", "=", from)
        .where("owner", "not in", leftBehind)
        .execute();
    }
    await advance(trx);
  });
}
