import { hasProperties } from "../json/property.ts";
import type { ReportedIssue } from "./issues.ts";
import type { Params } from "./message.ts";

export type ErrorCode =
  | "malformed"
  | "unauthenticated"
  | "wrong_password"
  | "forbidden"
  | "bad_origin"
  | "not_editable"
  | "needs_approval"
  | "locked"
  | "not_found"
  | "ambiguous"
  | "not_loaded"
  | "method_not_allowed"
  | "conflict"
  | "wrong_person"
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

export interface ErrorDetails extends ErrorOptions {
  messageCode?: string;
  params?: Params;
  issues?: readonly ReportedIssue[];
  /** Seconds until it is worth trying again. */
  retryAfter?: number;
  suggestions?: readonly string[];
}

const BRAND = Symbol.for("dialboard.error");

/** Every error that Dialboard raises on purpose. `code` is stable; the message is for people. */
export class DialboardError extends Error {
  override readonly name = "DialboardError";
  readonly code: ErrorCode;
  /** Identifies the message template. A later release may use a more specific code. */
  readonly messageCode: string;
  /** The parameters of the message template. */
  readonly params: Params;
  readonly issues: readonly ReportedIssue[];
  readonly retryAfter: number | undefined;
  /** Similar keys, for a "did you mean" hint. */
  readonly suggestions: readonly string[];

  /** A process may hold several copies of this class: the client's, and one for each bundle. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (!hasProperties(value)) return false;
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method.
    const { prototype } = this;
    if (Object.getPrototypeOf(prototype) === Error.prototype) return BRAND in value;
    return Object.prototype.isPrototypeOf.call(prototype, value);
  }

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details);
    Object.defineProperty(this, BRAND, { value: true });
    this.code = code;
    this.messageCode = details.messageCode ?? "custom";
    this.params = details.params ?? (details.messageCode ? {} : { text: message });
    this.issues = details.issues ?? [];
    this.suggestions = details.suggestions ?? [];
    this.retryAfter = details.retryAfter;
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is DialboardError {
  return error instanceof DialboardError && error.code === code;
}
