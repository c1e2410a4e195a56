// What renames, encryption and erasure must do to proposals. All changes run under the write lock.
import { inBatches } from "../shared/async/batch.ts";
import { PROPOSALS } from "../shared/protocol/changes.ts";
import { SECRET_MARK } from "./rows/change-log.ts";
import {
  IS_OPEN,
  markRevised,
  type ProposedRow,
  refreshDueAt,
  updateProposedRow,
} from "./rows/proposal-rows.ts";
import type { Database } from "./tables.ts";
import { isSealed, SEALED, type Vault } from "./vault.ts";

const SIDES = ["oldValue", "newValue"] as const;

const proposedRows = (db: Database) =>
  db.selectFrom("dialboard_proposed").selectAll("dialboard_proposed");
const rowsOfKey = (db: Database, registry: string, key: string) =>
  proposedRows(db).where("registry", "=", registry).where("key", "=", key);

async function rewrite(
  trx: Database,
  rows: ProposedRow[],
  change: (row: ProposedRow, text: string) => string,
  key?: string,
) {
  for (const row of rows) {
    const next = (text: string | null) =>
      text === null || text === SECRET_MARK ? text : change(row, text);
    await updateProposedRow(trx, row, {
      key: key ?? row.key,
      oldValue: next(row.oldValue),
      newValue: next(row.newValue),
    });
  }
  await markRevised(trx, rows);
}

export async function renameProposed(
  trx: Database,
  vault: Vault,
  registry: string,
  from: string,
  to: string,
) {
  const rows = await rowsOfKey(trx, registry, from).execute();
  await rewrite(trx, rows, (row, text) => (isSealed(text) ? vault.move(row, to, text) : text), to);
}

export function readPlainProposed(db: Database, registry: string, key: string) {
  return rowsOfKey(db, registry, key)
    .where((eb) =>
      eb.or(
        SIDES.map((side) =>
          eb.and([eb(side, "!=", SECRET_MARK), eb(side, "not like", `${SEALED}%`)]),
        ),
      ),
    )
    .execute();
}

/** For an entry that has become secret. Only an open proposal still needs its values. */
export async function sealProposed(trx: Database, vault: Vault, registry: string, key: string) {
  const open = await trx.selectFrom("dialboard_proposals").select("id").where(IS_OPEN).execute();
  const openIds = new Set(open.map(({ id }) => id));
  await rewrite(trx, await readPlainProposed(trx, registry, key), (row, text) => {
    if (!openIds.has(row.proposal)) return SECRET_MARK;
    return isSealed(text) ? text : vault.seal(row, text);
  });
}

export function readSealedProposed(db: Database) {
  return proposedRows(db)
    .where((eb) => eb.or(SIDES.map((side) => eb(side, "like", `${SEALED}%`))))
    .execute();
}

export async function resealProposed(trx: Database, vault: Vault) {
  await rewrite(trx, await readSealedProposed(trx), (row, text) =>
    isSealed(text) ? vault.seal(row, vault.open(row, text)) : text,
  );
}

/** Removes an owner's layer from all proposals, and the proposals that have nothing else. Returns whether there were any. */
export async function eraseProposed(
  trx: Database,
  registry: string,
  owner: string,
): Promise<boolean> {
  const erased = await trx
    .deleteFrom("dialboard_proposed")
    .where("registry", "=", registry)
    .where("owner", "=", owner)
    .returning("proposal")
    .execute();
  if (erased.length === 0) return false;
  await markRevised(trx, erased);
  const emptied = await trx
    .deleteFrom("dialboard_proposals")
    .where("id", "not in", trx.selectFrom("dialboard_proposed").select("proposal"))
    .returning("id")
    .execute();
  for (const keys of inBatches(emptied.map(({ id }) => String(id))))
    await trx
      .deleteFrom("dialboard_changes")
      .where("registry", "=", PROPOSALS)
      .where("key", "in", keys)
      .execute();
  await refreshDueAt(trx);
  return true;
}
