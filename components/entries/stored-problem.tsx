import type { EntryInfo, ResolvedDetail } from "@/lib/protocol/replies.ts";
import { shorten } from "@/lib/text/format-text.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { useEditor } from "./editor-context.ts";

interface ProblemProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  disabled: boolean;
  act(change: () => void): void;
}

/** Says why a stored value is being passed over, and offers to mend it. */
export function StoredProblem({ entry, current, disabled, act }: ProblemProps) {
  const { store, plain } = useEditor();
  const { problem, stored, source, inherited } = current;
  const isOwn = stored !== undefined && !current.secret && source === inherited.source;
  if (stored === undefined && plain) return null;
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
              <Button small onClick={() => act(() => store.propose(entry.key, current, stored))}>
                Edit the stored value
              </Button>
              <Button
                small
                onClick={() => act(() => store.propose(entry.key, current, current.value))}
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
