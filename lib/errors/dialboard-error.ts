import type { Issue } from "./issues.ts";
import { issueLine, summarize } from "./issues.ts";

export type ErrorCode =
  | "malformed"
  | "unauthenticated"
  | "wrong_password"
  | "forbidden"
  | "bad_origin"
  | "not_editable"
  | "locked"
  | "not_found"
  | "ambiguous"
  | "not_loaded"
  | "method_not_allowed"
  | "conflict"
  | "last_admin"
  | "email_taken"
  | "too_large"
  | "invalid"
  | "too_many_attempts"
  | "too_many_requests"
  | "unavailable"
  | "bad_definition"
  | "bad_configuration"
  | "internal";

interface Details extends ErrorOptions {
  issues?: readonly Issue[];
  /** Seconds until it is worth trying again. */
  retryAfter?: number;
  suggestions?: readonly string[];
}

/** Every error that Dialboard raises on purpose. `code` is stable; the message is for people. */
export class DialboardError extends Error {
  override readonly name = "DialboardError";
  readonly code: ErrorCode;
  readonly issues: readonly Issue[];
  readonly retryAfter: number | undefined;
  /** Keys that may have been meant. */
  readonly suggestions: readonly string[];

  constructor(code: ErrorCode, message: string, details: Details = {}) {
    super(message, details);
    this.code = code;
    this.issues = details.issues ?? [];
    this.suggestions = details.suggestions ?? [];
    this.retryAfter = details.retryAfter;
  }
}

/** An error whose message spells out its first issues. */
export function refusal(code: ErrorCode, issues: readonly Issue[]): DialboardError {
  return new DialboardError(code, summarize(issues.map(issueLine)), { issues });
}

export function hasCode(error: unknown, code: ErrorCode): error is DialboardError {
  return error instanceof DialboardError && error.code === code;
}
