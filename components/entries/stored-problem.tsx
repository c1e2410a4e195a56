import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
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
  const t = useTranslator();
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
      <p>{t.isEnglish ? problem : t("entry.invalid")}</p>
      {isOwn && (
        <>
          <p>
            {t.parts("entry.stored", {
              value: <code key="value">{shorten(JSON.stringify(stored), 500)}</code>,
            })}
          </p>
          {!disabled && (
            <div className="flex flex-wrap gap-2">
              <Button
                small
                onClick={() => runAndFocus(() => store.propose(entry.key, current, stored))}
              >
                {t("entry.editStored")}
              </Button>
              <Button
                small
                onClick={() => runAndFocus(() => store.propose(entry.key, current, current.value))}
              >
                {t("entry.replaceStored")}
              </Button>
            </div>
          )}
        </>
      )}
    </Notice>
  );
}
