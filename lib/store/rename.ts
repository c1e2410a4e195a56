import { advance } from "./state.ts";
import type { Database } from "./tables.ts";
import { inWriteLock } from "./transaction.ts";
import { decodeValue, putValues, type Storage } from "./values.ts";

export async function isKeyInUse(db: Database, registry: string, key: string): Promise<boolean> {
  for (const table of ["dialboard_values", "dialboard_changes"] as const) {
    const query = db
      .selectFrom(table)
      .select("key")
      .where("registry", "=", registry)
      .where("key", "=", key);
    if (await query.limit(1).executeTakeFirst()) return true;
  }
  return false;
}

/**
 * Moves an entry's values, locks, files and history to a new key. A layer that is set under both
 * keys, or that can't be decrypted, keeps its old row, which is then an orphan.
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
    const existing = new Map((await rowsOf(to)).map((row) => [row.owner, row]));

    for (const row of await rowsOf(from)) {
      const { owner } = row;
      const there = existing.get(owner);
      const { value, sealed, unreadable } = decodeValue(vault, row);
      const isTaken = there !== undefined && there.value !== null;
      if (unreadable || (isTaken && row.value !== null)) continue;
      const place = { registry, owner, key: to };
      const moved = sealed ? vault.seal(place, JSON.stringify(value)) : row.value;
      const version = there ? Math.max(there.version, row.version) + 1 : row.version;
      await putValues(trx, [
        { ...place, value: there?.value ?? moved, version, lock: there?.lock ?? row.lock },
      ]);
      await trx
        .deleteFrom("dialboard_values")
        .where("registry", "=", registry)
        .where("owner", "=", owner)
        .where("key", "=", from)
        .execute();
    }
    for (const table of ["dialboard_changes", "dialboard_files"] as const) {
      await trx
        .updateTable(table)
        .set({ key: to })
        .where("registry", "=", registry)
        .where("key", "=", from)
        .execute();
    }
    await advance(trx);
  });
}
