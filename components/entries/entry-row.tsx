import clsx from "clsx";
import { Braces, ListTree, Lock, Pin, RotateCcw, Undo2 } from "lucide-react";
import Link from "next/link";
import { memo, useId, useRef, useState, useSyncExternalStore } from "react";
import { flushSync } from "react-dom";
import { isStale } from "@/lib/client/draft.ts";
import { registryLink } from "@/lib/client/links.ts";
import type { EntryInfo } from "@/lib/model/replies.ts";
import type { ResolvedDetail } from "@/lib/model/values.ts";
import { EntryForm } from "../forms/entry-form.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Conflict } from "./conflict.tsx";
import { useEditor } from "./editor-context.ts";
import { Beneath, Source } from "./source.tsx";
import { StoredProblem } from "./stored-problem.tsx";

interface EntryRowProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  /** On the entry's own page, whose heading is already its title. */
  alone?: boolean;
}

export const EntryRow = memo(function EntryRow({ entry, current, alone }: EntryRowProps) {
  const { key, title, description, editable } = entry;
  const { store, scope, canWrite, plain } = useEditor();
  const read = () => store.entry(key);
  const { draft, issues, generation } = useSyncExternalStore(store.subscribe, read, read);
  const [asJson, setAsJson] = useState(false);
  const element = useRef<HTMLDivElement>(null);
  const id = useId();

  const value = draft ? draft.value : current.value;
  const disabled = !canWrite || !editable;
  const modified = current.stored !== undefined;
  const ids = { control: `${id}-control`, help: description ? `${id}-help` : undefined };
  const action = { small: true, look: "quiet", "aria-describedby": `${id}-title` } as const;

  /** These actions replace their own button, so the focus moves on to the control. */
  function act(change: () => void) {
    flushSync(change);
    (document.getElementById(ids.control) ?? element.current)?.focus();
  }
  function toggleJson() {
    // The other view could not show text that is not a value yet.
    if (!draft?.typos.length) return setAsJson(!asJson);
    flushSync(() => store.refuse(draft.typos.map(({ path, message }) => ({ key, path, message }))));
    element.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }

  return (
    <div ref={element} data-entry={key} tabIndex={-1} className="relative space-y-1.5 py-3">
      {(modified || draft) && (
        <span
          aria-hidden
          className={clsx(
            "absolute inset-y-3.5 -left-3 w-0.5 rounded-full",
            draft ? "bg-warn" : "bg-accent",
          )}
        />
      )}
      <div className="wrap-anywhere">
        <div className="flex flex-wrap items-center gap-x-2.5">
          <h3 id={`${id}-title`} className={alone ? "hidden" : "font-semibold"}>
            <label htmlFor={ids.control}>{title}</label>
          </h3>
          {!plain && (
            <Link
              href={registryLink(scope, key)}
              prefetch={false}
              className={clsx(
                "flex min-h-6 items-center rounded-sm font-mono text-muted text-xs hover:underline",
                !alone && "max-sm:order-last max-sm:basis-full",
              )}
            >
              {key}
            </Link>
          )}
          {draft ? (
            <Badge tone="warn">{draft.reset ? "Will be reset" : "Edited"}</Badge>
          ) : (
            modified && <Badge tone="accent">Modified</Badge>
          )}
          {!editable && (
            <span className="flex items-center gap-1 text-muted text-xs">
              <Lock aria-hidden className="size-3" /> Read-only
            </span>
          )}
          <div className="ml-auto flex min-h-6.5 items-center text-muted text-xs">
            {draft && (
              <Button {...action} icon={Undo2} onClick={() => act(() => store.discard(key))}>
                <span className="max-sm:sr-only">Undo</span>
              </Button>
            )}
            {(asJson || (typeof value === "object" && value !== null)) && (
              <Button
                {...action}
                icon={asJson ? ListTree : Braces}
                title={asJson ? "Form" : "JSON"}
                onClick={toggleJson}
              >
                <span
                  className={plain ? "sr-only" : "max-sm:sr-only"}
                >{`${disabled ? "Show" : "Edit"} as ${asJson ? "form" : "JSON"}`}</span>
              </Button>
            )}
            {!plain && <Source layer={current.source} />}
          </div>
        </div>
        {description && (
          <p id={ids.help} className="whitespace-pre-line text-muted text-sm">
            {description}
          </p>
        )}
      </div>
      {current.problem && !draft && <StoredProblem {...{ entry, current, disabled, act }} />}
      <EntryForm
        key={generation}
        {...{ entry, scope, ids, value, draft, issues, disabled, asJson }}
        edit={(edit) => store.edit(key, current, edit)}
      />
      {draft && isStale(draft, current) && <Conflict {...{ entry, current, draft, act }} />}
      <div className="flex flex-wrap items-center gap-x-2 text-muted text-xs empty:hidden">
        <Beneath {...{ entry, current, plain }} />
        {alone && !modified && !disabled && !draft && (
          <Button
            {...action}
            icon={Pin}
            className="first:-ml-2"
            title="Stores it, so that it stays when the layer below changes"
            onClick={() => act(() => store.propose(key, current, value))}
          >
            Keep this value
          </Button>
        )}
        {modified && !disabled && !draft?.reset && (
          <Button
            {...action}
            icon={RotateCcw}
            className="first:-ml-2"
            onClick={() => act(() => store.reset(key, current))}
          >
            Reset
          </Button>
        )}
      </div>
    </div>
  );
});
