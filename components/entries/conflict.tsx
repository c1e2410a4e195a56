import type { Draft } from "@/lib/browser/drafts/draft.ts";
import { combineEdits } from "@/lib/shared/json/diff.ts";
import { equalJson } from "@/lib/shared/json/json.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Differences } from "../values/differences.tsx";
import { useEditor } from "./editor-context.ts";

interface ConflictProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  draft: Draft;
  runAndFocus(change: () => void): void;
}

/** Shown when an entry was saved elsewhere after its draft began. */
export function Conflict({ entry: { key, schema }, current, draft, runAndFocus }: ConflictProps) {
  const t = useTranslator();
  const { store } = useEditor();
  const combined =
    draft.reset || draft.secret || draft.unparsed.length > 0
      ? undefined
      : combineEdits(draft.base, draft.value, current.value);
  const canCombine = combined !== undefined && !equalJson(combined, draft.value);
  return (
    <Notice tone="warn" role="alert" tabIndex={-1} data-attention>
      <p className="font-medium">{t("conflict")}</p>
      {!draft.secret && (
        <Differences
          before={current.value}
          after={draft.reset ? current.inherited.value : draft.value}
          schema={schema}
          labels={[t("conflict.theirs"), t("conflict.yours")]}
        />
      )}
      <div className="flex flex-wrap gap-2">
        {canCombine && (
          <Button
            small
            variant="primary"
            onClick={() => runAndFocus(() => store.propose(key, current, combined))}
          >
            {t("conflict.combine")}
          </Button>
        )}
        <Button small onClick={() => runAndFocus(() => store.rebase(key, current))}>
          {t("conflict.keepMine")}
        </Button>
        <Button small onClick={() => runAndFocus(() => store.discard(key))}>
          {t("conflict.useTheirs")}
        </Button>
      </div>
    </Notice>
  );
}
