import { descriptionId } from "@rjsf/utils";
import clsx from "clsx";
import { Braces, ListTree, Lock, LockOpen, Pin, RotateCcw, Undo2 } from "lucide-react";
import { memo, useCallback, useId, useRef, useState, useSyncExternalStore } from "react";
import { flushSync } from "react-dom";
import { type Draft, isStale, isStored } from "@/lib/browser/drafts/draft.ts";
import { UNTOUCHED } from "@/lib/browser/drafts/draft-store.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { hasRole } from "@/lib/shared/protocol/roles.ts";
import { EntryForm } from "../forms/entry-form.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { Conflict } from "./conflict.tsx";
import { useEditor } from "./editor-context.ts";
import { EntryHeader } from "./entry-header.tsx";
import { EntryProposals } from "./entry-proposals.tsx";
import { LockDialog } from "./lock-dialog.tsx";
import { OverrideNote } from "./override-note.tsx";
import { SecretState } from "./secret-state.tsx";
import { StoredProblem } from "./stored-problem.tsx";
import { LowerLayers } from "./value-source.tsx";

interface EntryRowProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  /** True on the entry's own page, where the page heading already shows the title. */
  isEntryPage?: boolean;
}

const actionProps = (titleId: string) =>
  ({ small: true, variant: "quiet", "aria-describedby": titleId }) as const;

export const EntryRow = memo(function EntryRow({ entry, current, isEntryPage }: EntryRowProps) {
  const t = useTranslator();
  const { key, editable } = entry;
  const { secret, locked, lockedAbove } = current;
  const { caller, store, layer, mayChange, isInherited, memberView, isEmbedded } = useEditor();
  const subscribe = useCallback(
    (listener: () => void) => store.subscribe(listener, key),
    [store, key],
  );
  // Needs a server snapshot, because a row may hydrate after its draft has been restored.
  const { draft, issues, generation } = useSyncExternalStore(
    subscribe,
    () => store.entry(key),
    () => UNTOUCHED,
  );
  const [asJson, setAsJson] = useState(false);
  const [locking, setLocking] = useState(false);
  const element = useRef<HTMLDivElement>(null);
  const id = useId();

  const value = draft ? draft.value : current.value;
  const disabled = !mayChange(key) || !editable || lockedAbove === true;

  const modified = current.stored !== undefined;
  const ids = { title: `${id}-title`, control: id, help: descriptionId(id) };
  const action = actionProps(ids.title);
  const offersJson = !memberView && hasRole(caller, "viewer");
  const shortened = memberView ? "sr-only" : "max-sm:sr-only";

  /** Runs an action that removes its own button, then moves the focus to the entry's control. */
  function runAndFocus(change: () => void) {
    flushSync(change);
    (document.getElementById(ids.control) ?? element.current)?.focus();
  }
  function toggleJson() {
    // Unparsed text blocks switching between form and JSON, because it would be lost.
    if (!draft?.unparsed.length) return setAsJson(!asJson);
    flushSync(() =>
      store.refuse(draft.unparsed.map(({ text: _, ...issue }) => ({ key, ...issue }))),
    );
    element.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }

  return (
    <div ref={element} data-entry={key} tabIndex={-1} className="relative space-y-1.5 py-3">
      {(modified || draft) && !isEmbedded && (
        <span
          aria-hidden
          className={clsx(
            "absolute inset-y-3.5 -inset-s-3 w-0.5 rounded-full",
            draft ? "bg-warn" : "bg-accent",
          )}
        />
      )}
      <EntryHeader
        entry={entry}
        current={current}
        draft={draft}
        isEntryPage={isEntryPage}
        ids={ids}
      >
        {draft && (
          <Button {...action} icon={Undo2} onClick={() => runAndFocus(() => store.discard(key))}>
            <span className="max-sm:sr-only">{t("entry.undo")}</span>
          </Button>
        )}
        {(asJson || (offersJson && typeof value === "object" && value !== null)) && (
          <Button
            {...action}
            icon={asJson ? ListTree : Braces}
            title={asJson ? t("entry.form") : "JSON"}
            onClick={toggleJson}
          >
            <span className={shortened}>
              {t(`entry.${disabled ? "show" : "edit"}${asJson ? "Form" : "Json"}`)}
            </span>
          </Button>
        )}
        {isInherited && !disabled && !draft && (
          <Button {...action} icon={locked ? LockOpen : Lock} onClick={() => setLocking(true)}>
            <span className={isEmbedded ? undefined : shortened}>
              {t(locked ? "unlock" : "lock")}
            </span>
          </Button>
        )}
      </EntryHeader>
      {current.problem && !draft && (
        <StoredProblem
          entry={entry}
          current={current}
          disabled={disabled}
          runAndFocus={runAndFocus}
        />
      )}
      {secret && (!draft || draft.reset) ? (
        <SecretState
          entry={entry}
          current={current}
          draft={draft}
          disabled={disabled}
          runAndFocus={runAndFocus}
        />
      ) : (
        <EntryForm
          key={generation}
          entry={entry}
          layer={layer}
          id={id}
          value={value}
          draft={draft}
          issues={issues}
          disabled={disabled}
          asJson={asJson}
          secret={secret}
          edit={(edit) => store.edit(key, current, edit)}
        />
      )}
      {draft && !disabled && isStale(draft, current) && !isStored(draft, current) && (
        <Conflict entry={entry} current={current} draft={draft} runAndFocus={runAndFocus} />
      )}
      {draft && <OverrideNote entryKey={key} />}
      <EntryProposals entry={entry} />
      {!secret && (
        <RowFooter
          entry={entry}
          current={current}
          draft={draft}
          disabled={disabled}
          isEntryPage={isEntryPage}
          titleId={ids.title}
          runAndFocus={runAndFocus}
        />
      )}
      {locking && <LockDialog entry={entry} current={current} onClose={() => setLocking(false)} />}
    </div>
  );
});

interface RowFooterProps extends EntryRowProps {
  draft: Draft | undefined;
  disabled: boolean;
  titleId: string;
  runAndFocus(change: () => void): void;
}

/** What the layers below hold, and the buttons that store or reset this layer's value. */
function RowFooter({
  entry,
  current,
  draft,
  disabled,
  isEntryPage,
  titleId,
  runAndFocus,
}: RowFooterProps) {
  const t = useTranslator();
  const { store, memberView } = useEditor();
  const { key } = entry;
  const modified = current.stored !== undefined;
  const action = actionProps(titleId);
  return (
    <div className="flex flex-wrap items-center gap-x-2 text-muted text-xs empty:hidden">
      <LowerLayers entry={entry} current={current} memberView={memberView} />
      {isEntryPage && !modified && !disabled && !draft && (
        <Button
          {...action}
          icon={Pin}
          className="first:-ms-2"
          title="Stores it, so that it stays when the layer below changes"
          onClick={() => runAndFocus(() => store.propose(key, current, current.value))}
        >
          Keep this value
        </Button>
      )}
      {modified && !disabled && !draft?.reset && (
        <Button
          {...action}
          icon={RotateCcw}
          className="first:-ms-2"
          onClick={() => runAndFocus(() => store.reset(key, current))}
        >
          {t("entry.reset")}
        </Button>
      )}
    </div>
  );
}
