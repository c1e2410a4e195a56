import { useEffect, useState } from "react";
import { type Draft, toChange } from "@/lib/browser/drafts/draft.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { ReportedIssue } from "@/lib/shared/errors/issues.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useEditor } from "./editor-context.ts";

/** What the server would find wrong with the drafts. Only it can run an entry's own checks. */
export function useDryRun(drafts: ReadonlyMap<string, Draft>): readonly ReportedIssue[] {
  const { api } = useDialboard();
  const { layer } = useEditor();
  const settled = useDebounced(drafts, 300);
  const [issues, setIssues] = useState<readonly ReportedIssue[]>([]);
  useEffect(() => {
    let isCurrent = true;
    const changes = [...settled].map(([key, draft]) => toChange(key, draft));
    api
      .tryChanges(layer, changes)
      // Saving reports every other failure.
      .then(
        () => [],
        (error: unknown) => (hasCode(error, "invalid") ? error.issues : []),
      )
      .then((found) => isCurrent && setIssues(found));
    return () => {
      isCurrent = false;
    };
  }, [api, layer, settled]);
  return issues;
}
