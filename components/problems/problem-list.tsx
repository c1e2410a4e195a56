import { TriangleAlert } from "lucide-react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { Problem } from "@/lib/shared/protocol/replies.ts";
import { formatOrigin } from "@/lib/shared/text/format-text.ts";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";

const HEADINGS: Record<Problem["kind"], string> = {
  file: "Definitions could not be loaded",
  webhook: "A webhook can't be used",
  message: "One of the project's messages is ignored",
  entry: "An entry can't be used",
  default: "An entry's default can't be used",
  value: "A stored value is invalid, and is ignored",
  unreadable: "A stored value can't be read",
  orphan: "A stored value has no entry",
};

interface ProblemListProps {
  problems: Problem[];
  onPurge?: ((problem: Problem) => void) | undefined;
}

export function ProblemList({ problems, onPurge }: ProblemListProps) {
  const hydrated = useHydrated();
  return (
    <ul className="divide-y rounded-lg border">
      {problems.map((problem) => {
        const { kind, message, file, line, registry, key, owner, group } = problem;
        return (
          <li
            key={`${kind}/${file}:${line}/${registry}/${key ?? message}`}
            className="flex gap-3 px-4 py-3"
          >
            <TriangleAlert aria-hidden className="mt-0.5 size-4 shrink-0 text-warn" />
            <div className="wrap-anywhere min-w-0 flex-1 space-y-0.5">
              <p className="flex flex-wrap items-baseline gap-x-3">
                <span className="font-medium">{HEADINGS[kind]}</span>
                {key && <code className="text-muted">{`${registry}: ${key}`}</code>}
                {file && <code className="text-muted">{formatOrigin({ file, line })}</code>}
              </p>
              <p className="text-muted text-sm">{message}</p>
            </div>
            {["value", "unreadable", "default"].includes(kind) && registry && (
              <Link
                to={registryLink({ registry, owner, group }, key)}
                className="link self-start py-0.5"
              >
                Fix it
              </Link>
            )}
            {onPurge && (kind === "value" || kind === "orphan") && (
              <Button
                small
                className="self-start"
                aria-disabled={!hydrated}
                onClick={() => onPurge(problem)}
              >
                Purge…
              </Button>
            )}
          </li>
        );
      })}
    </ul>
  );
}
