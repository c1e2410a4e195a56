import { STATUS_CODES } from "node:http";
import { DialboardError, type ErrorCode } from "../shared/errors/dialboard-error.ts";
import { logError } from "../shared/errors/logger.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import type { ProblemDocument } from "../shared/protocol/replies.ts";
import { PROBLEM_TYPE } from "../shared/protocol/replies.ts";

const STATUS: Record<ErrorCode, number> = {
  malformed: 400,
  unauthenticated: 401,
  wrong_password: 401,
  forbidden: 403,
  bad_origin: 403,
  not_editable: 403,
  needs_approval: 403,
  locked: 403,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  wrong_person: 409,
  last_admin: 409,
  email_taken: 409,
  too_large: 413,
  invalid: 422,
  too_many_attempts: 429,
  too_many_requests: 429,
  ambiguous: 500,
  not_loaded: 500,
  bad_definition: 500,
  bad_configuration: 500,
  internal: 500,
  unavailable: 503,
};

/** Turns any error into an RFC 9457 problem document. */
export function problemReply(thrown: unknown, requestId?: string): Response {
  const { code, messageCode, params, message, issues, retryAfter } = classify(thrown);
  const status = STATUS[code];
  if (status >= 500) logError("A request failed", thrown, requestId);
  const headers = new Headers({ "content-type": PROBLEM_TYPE });
  if (retryAfter !== undefined) headers.set("retry-after", String(retryAfter));
  if (status === 401) headers.set("www-authenticate", "Bearer");
  const problem: ProblemDocument = {
    type: "about:blank",
    title: STATUS_CODES[status] ?? "",
    status,
    code,
    messageCode,
    params,
    detail: message,
    issues: issues.length > 0 ? issues : undefined,
  };
  return new Response(JSON.stringify(problem), { status, headers });
}

function classify(error: unknown): DialboardError {
  if (error instanceof DialboardError) return error;
  return requestError("internal");
}
