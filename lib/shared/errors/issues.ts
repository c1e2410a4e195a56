import type { Path } from "../json/json.ts";
import { formatPath } from "../json/path.ts";
import { english } from "../messages/translator.ts";
import { sentenceOf } from "./issue-messages.ts";
import type { Message, Params } from "./message.ts";

/** A validation issue at one path inside a value. */
export interface ValueIssue extends Message {
  path: Path;
}

/** What is wrong with one entry, or one field of a request. */
export interface Issue extends ValueIssue {
  key: string;
  /** Given where a request covers more than one layer. */
  registry?: string;
  owner?: string | undefined;
  group?: string | undefined;
}

/** An issue in an error or a reply, with its message text. Built-in issues always have a code. */
export interface ReportedIssue extends Omit<Issue, keyof Message>, Partial<Message> {
  message: string;
}

/** An issue that can be shown, wherever it came from. */
export type ShownIssue = ValueIssue | Pick<ReportedIssue, "path" | "message" | "code" | "params">;

/** An issue about an entry, or a field of a request, as a whole. */
export function issueAt(key: string, message: Message): Issue {
  return { key, path: [], ...message };
}

/** Converts an error to an issue with the same message code and text. */
export function errorAsIssue(
  key: string,
  { messageCode: code, params, message }: { messageCode: string; params: Params; message: string },
): Issue & ReportedIssue {
  return { key, path: [], code, params, message };
}

export function reportIssue(issue: Issue): ReportedIssue {
  return { ...issue, message: sentenceOf(issue) };
}

/** ' (owner "42")', or nothing for the shared layer. */
export function describeHolder({ owner, group }: Pick<Issue, "owner" | "group">): string {
  if (group !== undefined) return ` (group ${JSON.stringify(group)})`;
  return owner === undefined ? "" : ` (owner ${JSON.stringify(owner)})`;
}

/** An issue on one line, after its registry, key, path and owner. */
export function issueLine({ registry, owner, group, key, path, message }: ReportedIssue): string {
  const inner = formatPath(path);
  const where = `${key}${inner === "" || inner.startsWith("[") ? "" : "."}${inner}`;
  const whose = describeHolder({ owner, group });
  return `${registry === undefined ? "" : `${registry}: `}${where}${whose}: ${message}`;
}

/** The first issues of one value, on one line. */
export function describeIssues(issues: readonly ShownIssue[], t = english): string {
  return summarize(
    issues.map(
      (issue) => (issue.path.length ? `${formatPath(issue.path)}: ` : "") + sentenceOf(issue, t),
    ),
    t,
  );
}

export function summarize(lines: string[], t = english): string {
  const issues = lines.slice(0, 3).join("; ");
  return lines.length > 3 ? t("issue.more", { issues, count: lines.length - 3 }) : issues;
}
