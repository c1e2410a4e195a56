import { databaseError } from "./database-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";

const RECHECK_MS = 100;

/** A writer's place in a queue. */
export interface Ticket {
  /** The writer has been told that the database is locked, so its work must never begin. */
  readonly isRefused: boolean;
  /** Ends the wait, when the writer's turn has come. Returns false if it has been refused. */
  redeem(): boolean;
  /** Takes back `redeem`, if the writer did not get the lock after all. */
  waitAgain(): void;
}

export const lockedError = () => databaseError("locked", undefined);

/**
 * One writer's deadline, for all the queues that it waits in. Once that has passed, the writer is
 * refused as soon as the write lock is stuck. So a script's thousands of quick saves all succeed.
 */
export class LockWait {
  readonly #isStuck: () => boolean;
  #leftMs = LOCK_WAIT_SECONDS * 1000;

  constructor(isStuck: () => boolean) {
    this.#isStuck = isStuck;
  }

  /** Gives the result of `join`, or rejects if the deadline comes before the writer's turn. */
  inQueue<T>(join: (ticket: Ticket) => Promise<T>): Promise<T> {
    const deadline = performance.now() + this.#leftMs;
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      const ticket = {
        isRefused: false,
        redeem: () => {
          clearTimeout(timer);
          this.#leftMs = deadline - performance.now();
          return !ticket.isRefused;
        },
        waitAgain() {
          timer = setTimeout(check, Math.max(deadline - performance.now(), 0));
        },
      };
      const check = () => {
        ticket.isRefused = this.#isStuck();
        if (ticket.isRefused) reject(lockedError());
        else timer = setTimeout(check, RECHECK_MS);
      };
      ticket.waitAgain();
      join(ticket)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }
}
