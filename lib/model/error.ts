import type { Path } from "./json.ts";
import { formatPath } from "./path.ts";

/** What is wrong at one place inside a value. */
export interface ValueIssue {
  path: Path;
  message: string;
}

/** What is wrong with one entry, or one field of a request. */
export interface Issue extends ValueIssue {
  key: string;
  /** Given where a request covers more than one layer. */
  registry?: string;
  owner?: string | undefined;
}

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

export function issueLine({ registry, owner, key, path, message }: Issue): string {
  const inner = formatPath(path);
  const place = `${key}${inner === "" || inner.startsWith("[") ? "" : "."}${inner}`;
  const whose = owner === undefined ? "" : ` (owner ${JSON.stringify(owner)})`;
  return `${registry === undefined ? "" : `${registry}: `}${place}${whose}: ${message}`;
}

export function describeIssues(issues: readonly ValueIssue[]): string {
  return summarize(
    issues.map(({ path, message }) => (path.length ? `${formatPath(path)}: ${message}` : message)),
  );
}

function summarize(lines: string[]): string {
  const more = lines.length > 3 ? ` (and ${lines.length - 3} more)` : "";
  return lines.slice(0, 3).join("; ") + more;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a project's own code failed for an outside reason, such as a database that is away. */
export function isOutage(error: unknown): boolean {
  const code = systemCodeOf(error);
  if (error instanceof DialboardError) return code === "unavailable";
  return /^(?!ERR_)[A-Z\d_]+$/.test(code) || (error instanceof Error && isOutage(error.cause));
}

/** The `code` that Node and database drivers put on their errors. */
export function systemCodeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}
