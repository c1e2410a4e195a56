import { sql } from "kysely";
import { isOneOf } from "./rows/json-rows.ts";
import { nextChangeSetId, type StateRow } from "./rows/state-row.ts";
import {
  PURGED,
  pagesByOwner,
  putValues,
  type ValueRow,
  type ValueStore,
} from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { renameProposed } from "./update-proposed.ts";
import { isSealed } from "./vault.ts";
import { inLongWriteLock, inWriteLock } from "./write-lock.ts";

/**
 * `isReused` means that a new entry has the old key. The rename is then not followed or repeated.
 */
export type Rename = readonly [registry: string, from: string, to: string, isReused?: true];

export type RenameState = Pick<StateRow, "renames">;

let parsed = { text: "[]", renames: [] as readonly Rename[] };

/** The renames that have been carried out. A process with older definitions follows them. */
export function renamesIn({ renames: text }: RenameState): readonly Rename[] {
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

/** Forgets the renames to a key once nothing is stored under it, so that its old keys are free. */
export function endRenamesTo(db: Database, registry: string, key: string): Promise<void> {
  return inWriteLock(db, async (trx, state) => {
    const renames = renamesIn(state);
    const others = renames.filter(
      ([of, , to, isReused]) => of !== registry || to !== key || isReused,
    );
    if (others.length < renames.length && !(await holdsValues(trx, registry, key)))
      await saveRenames(trx, others);
  });
}

function rowsUnder(db: Database, registry: string, key: string) {
  return db.selectFrom("dialboard_values").where("registry", "=", registry).where("key", "=", key);
}

export async function holdsValues(db: Database, registry: string, key: string): Promise<boolean> {
  const query = rowsUnder(db, registry, key)
    .select("key")
    .where((eb) => eb.or([eb("value", "is not", null), eb("lock", "is not", null)]));
  return (await query.limit(1).executeTakeFirst()) !== undefined;
}

function rowsToMove(db: Database, registry: string, from: string, to: string) {
  return (
    rowsUnder(db, registry, from)
      .selectAll()
      // As a value, and not with `exists`, this looks up each row even while PostgreSQL's statistics are outdated.
      .where(
        sql<boolean>`coalesce((select taken.generation from dialboard_values as taken
        where taken.registry = ${registry} and taken.owner = dialboard_values.owner and taken.key = ${to}
      ), ${PURGED}) = ${PURGED}`,
      )
  );
}

export async function hasRowsToMove(db: Database, registry: string, from: string, to: string) {
  return (await rowsToMove(db, registry, from, to).limit(1).executeTakeFirst()) !== undefined;
}

async function moveRows(
  { db: trx, vault }: ValueStore,
  rows: readonly ValueRow[],
  [registry, from, to]: Rename,
  generation: number,
): Promise<void> {
  const isMoving = isOneOf(
    trx,
    "owner",
    rows.map(({ owner }) => owner),
  );
  const purged = await rowsUnder(trx, registry, to)
    .select(["owner", "version"])
    .where(isMoving)
    .execute();
  const usedVersions = new Map(purged.map(({ owner, version }) => [owner, version]));
  await putValues(
    trx,
    rows.map((row) => ({
      ...row,
      key: to,
      value: row.value !== null && isSealed(row.value) ? vault.move(row, to, row.value) : row.value,
      version: Math.max(row.version, (usedVersions.get(row.owner) ?? 0) + 1),
      generation: row.generation === PURGED ? PURGED : generation,
    })),
  );
  await trx
    .deleteFrom("dialboard_values")
    .where("registry", "=", registry)
    .where("key", "=", from)
    .where(isMoving)
    .execute();
}

/**
 * Moves an entry's values, locks, files, proposals and history to a new key. A layer that has been written
 * under both keys stays where it is with its history, as an orphan. Generations are counted
 * for each key, so the values get a new one.
 */
export function renameKey({ db, vault }: ValueStore, rename: Rename, generation: number) {
  const [registry, from, to] = rename;
  return inLongWriteLock(db, async (trx, state) => {
    for await (const rows of pagesByOwner(rowsToMove(trx, registry, from, to)))
      await moveRows({ db: trx, vault }, rows, rename, generation);
    const leftBehind = rowsUnder(trx, registry, from).select("owner");
    for (const table of ["dialboard_changes", "dialboard_files"] as const) {
      await trx
        .updateTable(table)
        .set({ key: to })
        .where("registry", "=", registry)
        .where("key", "=", from)
        .where("owner", "not in", leftBehind)
        .execute();
    }
    await renameProposed(trx, vault, registry, from, to);
    await saveRenames(trx, withRename(renamesIn(state), [registry, from, to]));
  });
}
