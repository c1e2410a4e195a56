import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";

export type DatabaseFailure =
  "unreachable" | "unconfirmed" | "locked" | "full" | "read_only" | "failed";

/** The driver's own message may name hosts, so it stays in the cause. */
export function databaseError(failure: DatabaseFailure, cause: unknown): DialboardError {
  const details = { cause, retryAfter: 1 };
  return failure === "locked"
    ? storeError("database_locked", { seconds: LOCK_WAIT_SECONDS }, details)
    : storeError(`database_${failure}`, {}, details);
}

export const isLockTimeout = (error: unknown) =>
  error instanceof DialboardError && error.messageCode === "database_locked";

export const isReadOnly = (error: unknown) =>
  error instanceof DialboardError && error.messageCode === "database_read_only";
