// What a member or a customer's admin may write in an hour. It is counted in the database, so it
// holds across servers.
import { requestError } from "../shared/errors/request-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { hasRole } from "../shared/protocol/roles.ts";
import { isShared } from "../shared/protocol/values.ts";
import { addToCounts, readCounts } from "../store/rows/attempt-rows.ts";
import type { Database } from "../store/tables.ts";
import { sha256 } from "./random-secret.ts";

const HOUR_SECONDS = 60 * 60;
const MIB = 1024 * 1024;

const MEASURES = ["writes", "textBytes", "fileBytes"] as const;
type Amounts = Record<(typeof MEASURES)[number], number>;

const MEMBER: Amounts = { writes: 1000, textBytes: 20 * MIB, fileBytes: 500 * MIB };
const CUSTOMERS_ADMIN: Amounts = { writes: 10_000, textBytes: 50 * MIB, fileBytes: 1000 * MIB };

/** What one write stores. */
export type Cost = Partial<Omit<Amounts, "writes">>;

/** A write is allowed while anything is left, so none is too large to ever be made. */
export interface Allowance {
  /** Throws if it is used up. */
  check(db: Database): Promise<void>;
  /** Counts one write, in its transaction under the write lock. Throws if it is used up. */
  spend(trx: Database, cost?: Cost): Promise<void>;
}

/** Undefined for staff, which includes whoever may change something for everybody. */
function limitsOf(caller: Caller): Amounts | undefined {
  const grants = caller.grants?.filter(({ may }) => may !== "read") ?? [];
  if (hasRole(caller, "viewer") || grants.some(isShared)) return undefined;
  return grants.length > 0 ? CUSTOMERS_ADMIN : MEMBER;
}

/** Undefined if there is no limit. A person's sessions, tokens and preference links share one. */
export function allowanceOf(caller: Caller): Allowance | undefined {
  const limits = limitsOf(caller);
  return limits && createAllowance(sha256(caller.id), limits);
}

function createAllowance(id: string, limits: Amounts): Allowance {
  const keyOf = (measure: keyof Amounts) => `${measure}/${id}`;

  async function check(db: Database): Promise<void> {
    const counts = await readCounts(db, MEASURES.map(keyOf));
    for (const measure of MEASURES) {
      const used = counts.get(keyOf(measure));
      if (!used || used.count < limits[measure]) continue;
      const minutes = Math.ceil(used.secondsLeft / 60);
      throw requestError("too_many_writes", { minutes }, { retryAfter: used.secondsLeft });
    }
  }

  async function spend(trx: Database, cost: Cost = {}): Promise<void> {
    await check(trx);
    const amounts = { writes: 1, ...cost };
    const counts = MEASURES.map((measure) => ({
      key: keyOf(measure),
      // More would change nothing, and might not fit in the column.
      count: Math.min(amounts[measure] ?? 0, limits[measure]),
    }));
    await addToCounts(trx, counts, HOUR_SECONDS);
  }

  return { check, spend };
}
