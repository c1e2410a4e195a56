import { inBatches } from "../async/batch.ts";
import { nextChangeSetId, type StateRow } from "./rows/state-row.ts";
import { decodeValue, putValues, type ValueStore } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { inWriteLock } from "./write-lock.ts";

/**
 * `isReused` means that a new entry has the old key. The rename is then not followed or repeated.
 */
export type Rename = readonly [registry: string, from: string, to: string, isReused?: true];

let parsed = { text: "[]", renames: [] as readonly Rename[] };

/** The renames that have been carried out. A process with older definitions follows them. */
export function renamesIn({ renames: text }: StateRow): readonly Rename[] {
  if (parsed.text !== text) parsed = { text, renames: JSON.parse(text) };
  return parsed.renames;
}

async function saveRenames(trx: Database, renames: readonly Rename[]): Promise<void> {
  await trx
    .updateTable("dialboard_state")
    .set({ renames: JSON.stringify(renames) })
    .execute();
  await nextChangeSetId(trx);
}

export function markReused(db: Database, registry: string, key: string): Promise<void> {
  const mark = (each: Rename): Rename =>
    each[0] === registry && each[1] === key ? [registry, key, each[2], true] : each;
  return inWriteLock(db, (trx, state) => saveRenames(trx, renamesIn(state).map(mark)));
}

function withRename(renames: readonly Rename[], [registry, from, to]: Rename): Rename[] {
  const others = renames.flatMap((each): Rename[] => {
    if (each[0] !== registry || each[3]) return [each];
    if (each[1] === from || each[1] === to) return [];
    return [each[2] === from ? [registry, each[1], to] : each];
  });
  return [...others, [registry, from, to]];
}

export async function isKeyInUse(db: Database, registry: string, key: string): Promise<boolean> {
  const query = db
    .selectFrom("dialboard_values")
    .select("key")
    .where("registry", "=", registry)
    .where("key", "=", key);
  return (await query.limit(1).executeTakeFirst()) !== undefined;
}

/**
 * Moves an entry's values, locks, files and history to a new key. A layer that has been written
 * under both keys, or that can't be decrypted, stays where it is with its history, as an orphan.
 */
export function renameKey({ db, vault }: ValueStore, registry: string, from: string, to: string) {
  return inWriteLock(db, async (trx, state) => {
    const rowsOf = (key: string) =>
      trx
        .selectFrom("dialboard_values")
        .selectAll()
        .where("registry", "=", registry)
        .where("key", "=", key)
        .execute();
    const taken = new Set((await rowsOf(to)).map((row) => row.owner));

    const moving = (await rowsOf(from)).flatMap((row) => {
      const { value, sealed, unreadable } = decodeValue(vault, row);
      if (unreadable || taken.has(row.owner)) return [];
      const moved = { ...row, key: to };
      return sealed ? { ...moved, value: vault.seal(moved, JSON.stringify(value)) } : moved;
    });
    await putValues(trx, moving);
    for (const owners of inBatches(moving.map((row) => row.owner))) {
      await trx
        .deleteFrom("dialboard_values")
        .where("registry", "=", registry)
        .where("key", "=", from)
        .where("owner", "in", owners)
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
    await saveRenames(trx, withRename(renamesIn(state), [registry, from, to]));
  });
}
