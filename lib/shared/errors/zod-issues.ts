import type { z } from "zod";
import type { Path } from "../json/json.ts";
import { own } from "../json/json.ts";
import { choiceMessage, issueMessage } from "./create-message.ts";
import { sentenceOf } from "./issue-messages.ts";
import type { ValueIssue } from "./issues.ts";
import type { Message } from "./message.ts";

const TYPES = { int: "integer", tuple: "array", record: "object" };
const FORMATS = { url: "uri", datetime: "date-time", guid: "uuid", time: "local-time" };

/** zod preserves extra fields on an issue, so this field carries our message code and params. */
const MESSAGE_FIELD = "dialboardMessage";

function attach(issue: object, message: Message): string {
  Object.assign(issue, { [MESSAGE_FIELD]: message });
  return sentenceOf(message);
}

function messageOfIssue(issue: z.core.$ZodIssue & { [MESSAGE_FIELD]?: Message }): Message {
  return issue[MESSAGE_FIELD] ?? issueMessage("custom", { text: issue.message });
}

/** The options that make a zod schema or check of ours fail with this message. */
export function failWith(message: Message | ((input: unknown) => Message)) {
  return {
    error: (issue: z.core.$ZodRawIssue) =>
      attach(issue, typeof message === "function" ? message(issue.input) : message),
  };
}

/** Like `failWith`, for use inside a `superRefine` or a `transform`. */
export function addZodIssue(context: Pick<z.RefinementCtx, "addIssue">, message: Message): void {
  context.addIssue({ code: "custom", message: sentenceOf(message), [MESSAGE_FIELD]: message });
}

/** A zod error map with our messages. A message written in the schema itself still wins. */
export function zodMessage(issue: z.core.$ZodRawIssue): string | undefined {
  const message = standardMessage(issue);
  return message && attach(issue, message);
}

function standardMessage(issue: z.core.$ZodRawIssue): Message | undefined {
  const ifGiven = (message: Message) =>
    issue.input === undefined ? issueMessage("required") : message;
  switch (issue.code) {
    case "invalid_type":
      return ifGiven(
        issueMessage("wrong_type", { types: [own(TYPES, issue.expected) ?? issue.expected] }),
      );
    case "too_small": {
      const { origin, inclusive = true } = issue;
      const limit = Number(issue.minimum);
      if (origin === "string") return issueMessage("too_short", { limit });
      if (origin === "array") return issueMessage("too_few_items", { limit });
      return origin === "date" ? undefined : issueMessage("too_small", { limit, inclusive });
    }
    case "too_big": {
      const { origin, inclusive = true } = issue;
      const limit = Number(issue.maximum);
      if (origin === "string") return issueMessage("too_long", { limit });
      if (origin === "array") return issueMessage("too_many_items", { limit });
      return origin === "date" ? undefined : issueMessage("too_big", { limit, inclusive });
    }
    case "invalid_format":
      return formatMessage(issue);
    case "not_multiple_of":
      return issueMessage("not_multiple", { step: issue.divisor });
    case "invalid_value":
      return ifGiven(choiceMessage(issue.values));
    case "invalid_key": {
      const [first] = issue.issues;
      return first && issueMessage("wrong_name", { reason: messageOfIssue(first) });
    }
    case "unrecognized_keys":
      return issueMessage("not_allowed");
    case "invalid_union":
      if ("options" in issue && Array.isArray(issue.options)) return choiceMessage(issue.options);
      return ifGiven(issueMessage("no_alternative"));
    default:
      return undefined;
  }
}

function formatMessage(issue: z.core.$ZodRawIssue<z.core.$ZodIssueInvalidStringFormat>): Message {
  switch (issue.format) {
    case "regex":
      return issueMessage("wrong_pattern", { pattern: issue.pattern ?? "" });
    case "starts_with":
      return issueMessage("wrong_start", { text: String(issue.prefix) });
    case "ends_with":
      return issueMessage("wrong_end", { text: String(issue.suffix) });
    case "includes":
      return issueMessage("missing_text", { text: String(issue.includes) });
    default:
      return issueMessage("wrong_format", { format: own(FORMATS, issue.format) ?? issue.format });
  }
}

/** Moves each of zod's issues to the field that a person has to fix. */
export function zodIssues(issues: readonly z.core.$ZodIssue[], base: Path = []): ValueIssue[] {
  return issues.flatMap((issue) => {
    const steps = issue.path.map((step) => (typeof step === "number" ? step : String(step)));
    const path = [...base, ...steps];
    const message = messageOfIssue(issue);
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({ path: [...path, key], ...message }));
    }
    if (issue.code === "invalid_union" && message.code === "no_alternative") {
      const [nearest] = issue.errors
        .filter((branch) => !branch.some(isWrongKind))
        .sort((a, b) => distance(a) - distance(b));
      if (nearest) return zodIssues(nearest, path);
    }
    return [{ path, ...message }];
  });
}

function isWrongKind({ code, path }: z.core.$ZodIssue): boolean {
  return path.length === 0 && (code === "invalid_type" || code === "invalid_value");
}

/** Scores a union branch, lowest best. A wrong literal nearly always means the wrong branch. */
function distance(issues: readonly z.core.$ZodIssue[]): number {
  return issues.reduce((sum, { code }) => sum + (code === "invalid_value" ? 10 : 1), 0);
}
