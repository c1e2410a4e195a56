import { DialboardError } from "../errors/dialboard-error.ts";

/** How long a writer waits for another one's lock. */
export const LOCK_WAIT_SECONDS = 5;

const MESSAGES = {
  unreachable: "The database is not answering. Try again in a moment.",
  unconfirmed:
    "The database stopped answering while saving. The history shows whether the change was made.",
  locked: `Another process has kept the database locked for ${LOCK_WAIT_SECONDS} seconds. Nothing was changed.`,
  full: "The database can't write to its disk, which may be full. Nothing was changed.",
  other: "The database failed. The server's log has the cause.",
};

export type DatabaseFailure = keyof typeof MESSAGES;

/** The driver's own message may name hosts, so it stays in the cause. */
export function databaseError(failure: DatabaseFailure, cause: unknown): DialboardError {
  return new DialboardError("unavailable", MESSAGES[failure], { cause, retryAfter: 1 });
}

export const isLockTimeout = (error: unknown) =>
  error instanceof DialboardError && error.message === MESSAGES.locked;
