import { CircleAlert } from "lucide-react";
import type { ShownIssue } from "@/lib/shared/errors/issues.ts";
import { describeIssues } from "@/lib/shared/errors/issues.ts";
import type { Path } from "@/lib/shared/json/json.ts";
import { useTranslator } from "../provider/language.tsx";

interface IssueListProps {
  id: string;
  issues: readonly ShownIssue[];
  /** The path of the field that shows the issues. Deeper issues show the rest of their path. */
  below: Path;
  /** True if the issues have no control to focus, so the list itself takes the focus. */
  standalone: boolean;
}

export function IssueList({ id, issues, below, standalone }: IssueListProps) {
  const t = useTranslator();
  if (issues.length === 0) return null;
  const lines = issues.map((issue) =>
    describeIssues([{ ...issue, path: issue.path.slice(below.length) }], t),
  );
  return (
    <div
      id={id}
      role="alert"
      tabIndex={standalone ? -1 : undefined}
      data-attention={standalone || undefined}
    >
      {[...new Set(lines)].map((line) => (
        <p key={line} className="wrap-anywhere flex gap-1.5 text-danger text-sm">
          <CircleAlert aria-hidden className="mt-0.5 size-3.5 shrink-0" />
          <bdi>{line}</bdi>
        </p>
      ))}
    </div>
  );
}
