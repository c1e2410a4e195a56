import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import { filterInTurns, giveWay, mapInTurns } from "../shared/async/turns.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { layerId, layerOfRow } from "./layers.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";
import { SECRET_MARK } from "./rows/change-log.ts";
import { LONG } from "./rows/paging.ts";
import { nextChangeSetId } from "./rows/state-row.ts";
import type { ValueRow } from "./rows/value-rows.ts";
import {
  decodeValue,
  loadLayers,
  pagesByOwner,
  putValues,
  type ValueStore,
} from "./rows/value-rows.ts";
import { type Database, isPostgres } from "./tables.ts";
import {
  readPlainProposed,
  readSealedProposed,
  resealProposed,
  sealProposed,
} from "./update-proposed.ts";
import { isSealed, SEALED } from "./vault.ts";
import { inLongWriteLock, inWriteLock } from "./write-lock.ts";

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
  await inLongWriteLock(db, async (trx) => {
    for await (const rows of pagesByOwner(plainValues(trx, registry, key)))
      await putValues(
        trx,
        await mapInTurns(rows, (row) => ({ ...row, value: vault.seal(row, row.value ?? "null") })),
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

const SECRETS_IN_PAGE = 1000;

async function* pageSealed(db: Database): AsyncGenerator<ValueRow[]> {
  const query = db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("value", "like", `${SEALED}%`)
    .orderBy("registry")
    .orderBy("owner")
    .orderBy("key")
    .limit(SECRETS_IN_PAGE);
  for (let page = query; ; await giveWay()) {
    const rows = await page.modifyEnd(LONG).execute();
    if (rows.length > 0) yield rows;
    const last = rows[SECRETS_IN_PAGE - 1];
    if (!last) return;
    page = query.where(
      sql<boolean>`(registry, owner, key) > (${last.registry}, ${last.owner}, ${last.key})`,
    );
  }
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
  const isUnreadable = (row: ValueRow) => decodeValue(vault, row).unreadable !== undefined;
  const unreadable: ValueRow[] = [];
  for await (const rows of pageSealed(db))
    unreadable.push(...(await filterInTurns(rows, isUnreadable)));
  return unreadable.concat(await filterInTurns(proposed, isUnreadable));
}

/** Encrypts again what these rows hold now, and returns how many of them are still secrets. */
async function resealRows({ db: trx, vault }: ValueStore, found: readonly ValueRow[]) {
  const now = await loadLayers(
    trx,
    found.map(layerOfRow),
    found.map(({ key }) => key),
  );
  const rows = found
    .flatMap((row) => now.get(layerId(row))?.get(row.key) ?? [])
    .filter(({ value }) => isSealed(value));
  const reseal = (row: ValueRow) => vault.seal(row, vault.open(row, row.value ?? ""));
  await putValues(trx, await mapInTurns(rows, (row) => ({ ...row, value: reseal(row) })));
  await nextChangeSetId(trx);
  return rows.length;
}

/**
 * Encrypts every secret again with the current key, or none if one can't be read. Returns how many.
 * Each page has a transaction of its own, so that other saves get their turns. The earlier keys
 * must therefore be kept until it has finished.
 */
export async function resealAll({ db, vault }: ValueStore): Promise<number> {
  const unreadable = await findUnreadable({ db, vault });
  if (unreadable.length > 0) {
    const keys = [...new Set(unreadable.map(({ registry, key }) => `${registry}: ${key}`))];
    throw storeError("rotation_unreadable", { amount: unreadable.length, keys });
  }
  let resealed = 0;
  for await (const rows of pageSealed(db))
    resealed += await inWriteLock(db, (trx) => resealRows({ db: trx, vault }, rows));
  await inWriteLock(db, async (trx) => {
    await resealProposed(trx, vault);
    await nextChangeSetId(trx);
  });
  return resealed;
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
