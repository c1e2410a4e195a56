import type { Allowance, Cost } from "../../access/allowance.ts";
import { forEachInTurns } from "../../shared/async/turns.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import type { Write } from "../../store/planned-commit.ts";
import type { StoredValue } from "../../store/rows/value-rows.ts";
import type { Database } from "../../store/tables.ts";

/** About what a row of the history takes, without its values. */
const BYTES_OF_CHANGE = 100;

const bytesOf = ({ value, lock = "" }: StoredValue) =>
  Buffer.byteLength(JSON.stringify(value) ?? "") + Buffer.byteLength(lock);

/** What the history, or a proposal, stores for these writes: the values before and after. */
export async function costOf(writes: readonly Write[], reason = ""): Promise<Cost> {
  let textBytes = Buffer.byteLength(reason);
  await forEachInTurns(writes, ({ before, after }) => {
    textBytes += BYTES_OF_CHANGE + bytesOf(before) + bytesOf(after);
  });
  return { textBytes };
}

/** False if the allowance is used up. An error would fail every change set in the transaction. */
export async function trySpending(trx: Database, allowance: Allowance, cost: Cost) {
  try {
    await allowance.spend(trx, cost);
    return true;
  } catch (error) {
    if (hasCode(error, "too_many_requests")) return false;
    throw error;
  }
}
