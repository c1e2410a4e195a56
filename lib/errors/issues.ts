import type { Path } from "../json/json.ts";
import { formatPath } from "../json/path.ts";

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

export function summarize(lines: string[]): string {
  const more = lines.length > 3 ? ` (and ${lines.length - 3} more)` : "";
  return lines.slice(0, 3).join("; ") + more;
}
