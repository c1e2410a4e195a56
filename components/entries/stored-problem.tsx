import type { EntryInfo, ResolvedDetail } from "@/lib/protocol/replies.ts";
import { shorten } from "@/lib/text/format-text.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { useEditor } from "./editor-context.ts";

interface ProblemProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  disabled: boolean;
  runAndFocus(change: () => void): void;
}

/** Explains why a stored value is ignored, and offers ways to fix it. */
export function StoredProblem({ entry, current, disabled, runAndFocus }: ProblemProps) {
  const { store, memberView } = useEditor();
  const { problem, stored, source, inherited } = current;
  const isOwn =
    stored !== undefined &&
    !current.secret &&
    source === inherited.source &&
    current.group === inherited.group;
  if (stored === undefined && memberView) return null;
  return (
    <Notice tone="warn">
      <p>{problem}</p>
      {isOwn && (
        <>
          <p>
            Stored: <code>{shorten(JSON.stringify(stored), 500)}</code>. Until it is fixed or reset,
            the value below applies.
          </p>
          {!disabled && (
            <div className="flex flex-wrap gap-2">
              <Button
                small
                onClick={() => runAndFocus(() => store.propose(entry.key, current, stored))}
              >
                Edit the stored value
              </Button>
              <Button
                small
                onClick={() => runAndFocus(() => store.propose(entry.key, current, current.value))}
              >
                Replace it with the value below
              </Button>
            </div>
          )}
        </>
      )}
    </Notice>
  );
}
