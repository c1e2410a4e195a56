import { setTimeout as sleep } from "node:timers/promises";
import type { DatabaseConnection } from "kysely";
import { TURN_MS } from "../shared/async/turns.ts";
import { systemCodeOf } from "../shared/errors/thrown.ts";
import { type DatabaseFailure, databaseError } from "./database-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";

interface OpenTransaction {
  holder: DatabaseConnection;
  waiting: (() => void)[];
  /** When it should next give way to other work. */
  turnEndsAt: number;
}

export function failureOf(code: string): DatabaseFailure {
  if (code.startsWith("SQLITE_BUSY")) return "locked";
  if (code.startsWith("SQLITE_READONLY")) return "read_only";
  return /^SQLITE_(FULL|IOERR_(WRITE|SHMSIZE))/.test(code) ? "full" : "failed";
}

const releaseOf = ({ waiting }: OpenTransaction) => new Promise<void>((end) => waiting.push(end));

/** All of Kysely's connections share one of SQLite's. While a transaction has it, the others wait. */
export class SqliteLock {
  transaction: OpenTransaction | undefined;

  isHeldBy(connection: DatabaseConnection): boolean {
    return this.transaction?.holder === connection;
  }

  take(holder: DatabaseConnection): void {
    this.transaction = { holder, waiting: [], turnEndsAt: performance.now() + TURN_MS };
  }

  release(connection: DatabaseConnection): void {
    if (this.transaction?.holder !== connection) return;
    const { waiting } = this.transaction;
    this.transaction = undefined;
    for (const resume of waiting) resume();
  }

  /** Waits for this process's transaction, and tries again while another process has the file locked. */
  async whenUnlocked<T>(connection: DatabaseConnection | undefined, work: () => T): Promise<T> {
    let giveUpAt: number | undefined;
    for (;;) {
      while (this.transaction && this.transaction.holder !== connection)
        await releaseOf(this.transaction);
      try {
        return work();
      } catch (cause) {
        const failure = failureOf(systemCodeOf(cause));
        giveUpAt ??= performance.now() + LOCK_WAIT_SECONDS * 1000;
        if (failure !== "locked" || performance.now() > giveUpAt)
          throw databaseError(failure, cause);
      }
      await sleep(1 + Math.random() * 4);
    }
  }
}
