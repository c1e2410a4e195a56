import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import { storeError } from "../shared/errors/store-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { SECRET_MARK } from "./rows/change-log.ts";
import { nextChangeSetId } from "./rows/state-row.ts";
import type { ValueRow } from "./rows/value-rows.ts";
import { decodeValue, putValues, type ValueStore } from "./rows/value-rows.ts";
import { type Database, isPostgres } from "./tables.ts";
import {
  readPlainProposed,
  readSealedProposed,
  resealProposed,
  sealProposed,
} from "./update-proposed.ts";
import { isSealed, SEALED } from "./vault.ts";
import { inWriteLock } from "./write-lock.ts";

const SIDES = ["oldValue", "newValue"] as const;

function plainValues(db: Database, registry: string, key: string) {
  return db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("registry", "=", registry)
    .where("key", "=", key)
    .where("value", "not like", `${SEALED}%`);
}

export async function hasPlainCopies(
  db: Database,
  registry: string,
  key: string,
): Promise<boolean> {
  const logged = db
    .selectFrom("dialboard_changes")
    .select("key")
    .where("registry", "=", registry)
    .where("key", "=", key)
    .where("action", "in", ["set", "reset"])
    .where((eb) => eb.or(SIDES.map((side) => eb(side, "!=", SECRET_MARK))));
  const found =
    (await plainValues(db, registry, key).limit(1).executeTakeFirst()) ??
    (await logged.limit(1).executeTakeFirst());
  return found !== undefined || (await readPlainProposed(db, registry, key)).length > 0;
}

/**
 * Encrypts the values that an entry stored before it became secret, and redacts them in the log.
 */
export async function sealPlainCopies(
  { db, vault }: ValueStore,
  registry: string,
  key: string,
): Promise<void> {
  await inWriteLock(db, async (trx) => {
    const rows = await plainValues(trx, registry, key).execute();
    await putValues(
      trx,
      rows.map((row) => ({ ...row, value: vault.seal(row, row.value ?? "null") })),
    );
    for (const side of SIDES) {
      await trx
        .updateTable("dialboard_changes")
        .set(side, SECRET_MARK)
        .where("registry", "=", registry)
        .where("key", "=", key)
        .where("action", "in", ["set", "reset"])
        .where(side, "is not", null)
        .execute();
    }
    await sealProposed(trx, vault, registry, key);
    await nextChangeSetId(trx);
  });
  await wipeOldCopies(db);
}

function readSealed(db: Database) {
  return db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("value", "like", `${SEALED}%`)
    .execute();
}

/** The secrets, stored or proposed, that the vault can't decrypt. */
export async function findUnreadable({ db, vault }: ValueStore): Promise<ValueRow[]> {
  const proposed = (await readSealedProposed(db)).flatMap((row) =>
    SIDES.filter((side) => isSealed(row[side])).map((side) => ({
      ...row,
      value: row[side],
      lock: null,
      generation: 0,
    })),
  );
  return [...(await readSealed(db)), ...proposed].filter(
    (row) => decodeValue(vault, row).unreadable,
  );
}

/**
 * Encrypts every secret again with the current key, or none if one can't be read. Returns how many.
 */
export function resealAll({ db, vault }: ValueStore): Promise<number> {
  return inWriteLock(db, async (trx) => {
    const rows = await readSealed(trx);
    const unreadable = await findUnreadable({ db: trx, vault });
    if (unreadable.length > 0) {
      const keys = [...new Set(unreadable.map(({ registry, key }) => `${registry}: ${key}`))];

      throw storeError("rotation_unreadable", { amount: unreadable.length, keys });
    }
    await putValues(
      trx,
      rows.map((row) => ({ ...row, value: vault.seal(row, vault.open(row, row.value ?? "")) })),
    );
    await resealProposed(trx, vault);
    await nextChangeSetId(trx);
    return rows.length;
  });
}

/**
 * Truncates SQLite's write-ahead log, which still holds overwritten rows after they are zeroed in
 * the database file. PostgreSQL keeps old rows until its own vacuum.
 */
export async function wipeOldCopies(db: Database): Promise<void> {
  if (isPostgres(db)) return;
  for (let waited = 0; waited < LOCK_WAIT_SECONDS * 1000; waited += 20) {
    const { rows } = await sql<{ busy: number }>`pragma wal_checkpoint(truncate)`.execute(db);
    if (!rows[0]?.busy) return;
    await sleep(20);
  }
}
