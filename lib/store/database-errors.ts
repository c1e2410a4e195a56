import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { storeError } from "../shared/errors/store-errors.ts";
import { causeOf, messageOf, systemCodeOf } from "../shared/errors/thrown.ts";
import { LOCK_WAIT_SECONDS } from "./lock-timeout.ts";

export type DatabaseFailure =
  "unreachable" | "unconfirmed" | "slow" | "locked" | "full" | "read_only" | "failed";

/** The driver's own message may name hosts, so it stays in the cause. */
export function databaseError(failure: DatabaseFailure, cause: unknown): DialboardError {
  const details = { cause, retryAfter: 1 };
  return failure === "locked"
    ? storeError("database_locked", { seconds: LOCK_WAIT_SECONDS }, details)
    : storeError(`database_${failure}`, {}, details);
}

/** The feed logs an outage, so background work need not. */
export const isUnreachable = (error: unknown) =>
  error instanceof DialboardError && error.messageCode === "database_unreachable";

export const isSlow = (error: unknown) =>
  error instanceof DialboardError && error.messageCode === "database_slow";

export const isReadOnly = (error: unknown) =>
  error instanceof DialboardError && error.messageCode === "database_read_only";

/** Whether the connection was lost during a query, which may therefore have had its effect. */
export const isAnswerLost = (error: unknown) =>
  error instanceof DialboardError && /^database_(unreachable|slow)$/.test(error.messageCode ?? "");

/** The network's codes, PostgreSQL's for a server that is starting, stopping, full or locked, and SQLite's. */
const PASSING_CODES =
  /^(E(CONN\w+|(NET|HOST)(DOWN|UNREACH)|TIMEDOUT|NOTFOUND|AI_\w+|PIPE|ADDRNOTAVAIL|MFILE)|(08|53|57)\w{3}|55P03|SQLITE_(BUSY|FULL|IOERR)\w*)$/;
/** The driver `pg` gives these no code. */
const PASSING_MESSAGES = /^Connection terminated|timeout|not queryable/i;

/** Whether a failure to open the database may pass by itself. A wrong password or certificate won't. */
export function mayPass(error: unknown): boolean {
  const cause = causeOf(error);
  if (cause !== undefined) return mayPass(cause);
  const code = systemCodeOf(error);
  return code ? PASSING_CODES.test(code) : PASSING_MESSAGES.test(messageOf(error));
}
