import type { z } from "zod";
import { own, type Path } from "../json/json.ts";
import { messages } from "./issue-messages.ts";
import type { ValueIssue } from "./issues.ts";

const TYPES = { int: "integer", tuple: "array", record: "object" };
const FORMATS = { url: "uri", datetime: "date-time", guid: "uuid" };

/** A zod error map with plain words. A message written in the schema itself still wins. */
export function zodMessage(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      if (issue.input === undefined) return messages.required;
      return messages.type([own(TYPES, issue.expected) ?? issue.expected]);
    case "too_small": {
      const limit = Number(issue.minimum);
      if (issue.origin === "string") return messages.tooShort(limit);
      if (issue.origin === "array") return messages.tooFew(limit, "item");
      return issue.origin === "date" ? undefined : messages.atLeast(limit, issue.inclusive);
    }
    case "too_big": {
      const limit = Number(issue.maximum);
      if (issue.origin === "string") return messages.tooLong(limit);
      if (issue.origin === "array") return messages.tooMany(limit, "item");
      return issue.origin === "date" ? undefined : messages.atMost(limit, issue.inclusive);
    }
    case "invalid_format":
      return formatMessage(issue);
    case "not_multiple_of":
      return messages.step(issue.divisor);
    case "invalid_value":
      return issue.input === undefined ? messages.required : messages.choice(issue.values);
    case "invalid_key":
      return messages.badName(issue.issues[0]?.message ?? "");
    case "unrecognized_keys":
      return messages.notAllowed;
    case "invalid_union":
      if ("options" in issue && Array.isArray(issue.options)) return messages.choice(issue.options);
      return issue.input === undefined ? messages.required : messages.noAlternative;
    default:
      return undefined;
  }
}

function formatMessage(issue: z.core.$ZodRawIssue<z.core.$ZodIssueInvalidStringFormat>): string {
  switch (issue.format) {
    case "regex":
      return messages.pattern(issue.pattern ?? "");
    case "starts_with":
      return `Must start with ${JSON.stringify(issue.prefix)}`;
    case "ends_with":
      return `Must end with ${JSON.stringify(issue.suffix)}`;
    case "includes":
      return `Must contain ${JSON.stringify(issue.includes)}`;
    case "time":
      return "Must be a time, such as 09:00";
    default:
      return messages.format(own(FORMATS, issue.format) ?? issue.format);
  }
}

/** Moves each of zod's issues to the field that a person has to fix. */
export function zodIssues(issues: readonly z.core.$ZodIssue[], base: Path = []): ValueIssue[] {
  return issues.flatMap((issue) => {
    const steps = issue.path.map((step) => (typeof step === "number" ? step : String(step)));
    const path = [...base, ...steps];
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({ path: [...path, key], message: issue.message }));
    }
    if (issue.code === "invalid_union" && issue.message === messages.noAlternative) {
      const [nearest] = issue.errors
        .filter((branch) => !branch.some(isWrongKind))
        .sort((a, b) => distance(a) - distance(b));
      if (nearest) return zodIssues(nearest, path);
    }
    return [{ path, message: issue.message }];
  });
}

function isWrongKind({ code, path }: z.core.$ZodIssue): boolean {
  return path.length === 0 && (code === "invalid_type" || code === "invalid_value");
}

/** A wrong literal nearly always means another branch was meant, so it weighs most. */
function distance(issues: readonly z.core.$ZodIssue[]): number {
  return issues.reduce((sum, { code }) => sum + (code === "invalid_value" ? 10 : 1), 0);
}
