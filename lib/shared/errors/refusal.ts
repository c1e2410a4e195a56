import type { ErrorCode } from "./dialboard-error.ts";
import { DialboardError } from "./dialboard-error.ts";
import type { Issue } from "./issues.ts";
import { issueLine, reportIssue, summarize } from "./issues.ts";

/** An error that consists of issues. Its message lists the first ones. */
export function refusal(code: ErrorCode, found: readonly Issue[]): DialboardError {
  const issues = found.map(reportIssue);
  const message = summarize(issues.map(issueLine));
  return new DialboardError(code, message, { issues, messageCode: "issues" });
}
