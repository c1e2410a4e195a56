import { KeyRound } from "lucide-react";
import type { Draft } from "@/lib/browser/drafts/draft.ts";
import { initialValue } from "@/lib/schema/initial-value.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { useChecker } from "../forms/use-checker.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { useEditor } from "./editor-context.ts";

interface SecretProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  draft: Draft | undefined;
  disabled: boolean;
  runAndFocus(change: () => void): void;
}

/** Shows whether a secret is set, since the page never gets its value. Edits start out empty. */
export function SecretState({ entry, current, draft, disabled, runAndFocus }: SecretProps) {
  const t = useTranslator();
  const { store } = useEditor();
  const checker = useChecker(entry.schema, false);
  const isSet = current.stored !== undefined;
  const inherited =
    current.source === "default"
      ? "secret.notSet"
      : current.source === "group"
        ? "secret.setForGroup"
        : "secret.setForAll";

  function replace() {
    store.propose(entry.key, current, initialValue(checker.root, checker));
  }
  return (
    <div className="flex min-h-8 flex-wrap items-center gap-2">
      <span className="me-1 flex items-center gap-2">
        <KeyRound aria-hidden className="size-4 text-muted" />
        {t(draft ? "secret.willClear" : isSet ? "secret.set" : inherited)}
      </span>
      {!disabled && !draft && (
        <Button small onClick={() => runAndFocus(replace)}>
          {t(isSet ? "secret.replace" : "secret.enter")}
        </Button>
      )}
      {!disabled && !draft && isSet && (
        <Button small onClick={() => runAndFocus(() => store.reset(entry.key, current))}>
          {t("secret.clear")}
        </Button>
      )}
    </div>
  );
}
