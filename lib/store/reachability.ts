import { logError, logWarning, markReported } from "../shared/errors/logger.ts";

const FIRST_RETRY_MS = 50;
const MAX_RETRY_MS = 1000;
/** The longest pause between attempts while somebody waits for one. */
export const MAX_AWAITED_PAUSE_MS = 250;
/** Longer than an attempt and the pause after it, so it passes only if nobody is trying. */
const FORGET_FAILURE_MS = 6000;

/** Whether the database answers, and when it last did. */
export interface DatabaseStatus {
  reachable: boolean;
  /** Absent until this process has reached the database. */
  lastReachedAt?: Date;
}

/** Follows the attempts to reach a database. It spaces them out, and logs where an outage begins and ends. */
export class Reachability {
  #failures = 0;
  #lastReachedAt: number | undefined;
  #attemptedAt = 0;
  #failedAt = 0;

  get isReachable(): boolean {
    return this.#failures === 0;
  }

  /** Whether an attempt has failed so lately that there is no point in waiting for the next. */
  get isDown(): boolean {
    return this.#failures > 0 && Date.now() - this.#failedAt < FORGET_FAILURE_MS;
  }

  status(): DatabaseStatus {
    if (this.#lastReachedAt === undefined) return { reachable: false };
    return { reachable: this.isReachable, lastReachedAt: new Date(this.#lastReachedAt) };
  }

  /** The milliseconds until the next attempt is due. The pause doubles with each failure. */
  untilRetry(maxPauseMs = MAX_RETRY_MS): number {
    if (this.#failures === 0) return 0;
    const pause = Math.min(FIRST_RETRY_MS * 2 ** (this.#failures - 1), maxPauseMs);
    return Math.max(0, pause - Math.abs(Date.now() - this.#attemptedAt));
  }

  /** The same for a timer. It always leaves a gap, in which a process that has nothing else to do exits. */
  retryDelay(): number {
    return Math.max(FIRST_RETRY_MS, this.untilRetry());
  }

  recordSuccess(): void {
    if (this.#failures > 0) logWarning("The database is back", {});
    this.#failures = 0;
    this.#lastReachedAt = Date.now();
  }

  /** For when the database has answered, but with an error that won't pass. */
  forgetFailures(): void {
    this.#failures = 0;
  }

  recordFailure(error: unknown, attemptedAt: number): void {
    if (this.#failures === 0) logError("The database is unreachable", error);
    markReported(error);
    this.#failures++;
    this.#attemptedAt = attemptedAt;
    this.#failedAt = Date.now();
  }
}
