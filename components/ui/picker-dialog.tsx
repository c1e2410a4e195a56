import { Check, type LucideIcon, Search } from "lucide-react";
import { type KeyboardEvent, useEffect, useId, useState } from "react";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { useTranslator } from "../provider/language.tsx";
import { Dialog } from "./dialog.tsx";
import { isComposing } from "./is-composing.ts";

export interface PickerOption {
  id: string;
  label: string;
  detail?: string | undefined;
  current?: boolean;
  /** How deep it is in a tree. */
  level?: number;
  icon?: LucideIcon;
  pick(): void;
}

interface PickerProps {
  title: string;
  placeholder: string;
  search: string;
  onSearch(text: string): void;
  options: PickerOption[];
  /** While this is true the options may belong to an earlier search. */
  loading: boolean;
  error: Error | null;
  /** The text of the empty state. */
  empty: string;
  onClose(): void;
}

/** A search box over a list of options, which the arrow keys and Enter choose from. */
export function PickerDialog(props: PickerProps) {
  const t = useTranslator();
  const { title, placeholder, search, onSearch, options, loading, error, empty, onClose } = props;
  const id = useId();
  const [cursor, setCursor] = useState(0);
  const [entered, setEntered] = useState(false);
  const active = Math.min(cursor, options.length - 1);

  // Enter waits until the current search has loaded, so that it never picks a stale option.
  useEffect(() => {
    if (!entered || loading) return;
    setEntered(false);
    options[active]?.pick();
  }, [entered, loading, options, active]);

  function onKeyDown(event: KeyboardEvent) {
    if (isComposing(event.nativeEvent)) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step === undefined && event.key !== "Enter") return;
    event.preventDefault();
    if (step === undefined) return setEntered(true);
    const next = (active + step + options.length) % options.length || 0;
    setCursor(next);
    document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: "nearest" });
  }

  const note = error
    ? t("search.failed", { reason: describeError(error, t) })
    : options.length === 0 && (loading ? t("loading") : empty);
  return (
    <Dialog
      bare
      title={title}
      onClose={onClose}
      className="mx-auto mt-[10vh] w-xl max-w-[calc(100vw-1.5rem)] rounded-xl"
    >
      <div className="flex items-center gap-2.5 border-b px-4">
        <Search aria-hidden className="size-4 shrink-0 text-muted" />
        <input
          role="combobox"
          dir="auto"
          aria-label={placeholder}
          aria-autocomplete="list"
          aria-expanded={options.length > 0}
          aria-controls={id}
          aria-activedescendant={active >= 0 ? `${id}-${active}` : undefined}
          autoComplete="off"
          maxLength={255}
          placeholder={placeholder}
          className="h-12 min-w-0 flex-1 text-[1rem] outline-none placeholder:text-muted"
          value={search}
          onKeyDown={onKeyDown}
          onChange={(event) => {
            setCursor(0);
            setEntered(false);
            onSearch(event.target.value);
          }}
        />
      </div>
      <div
        id={id}
        role="listbox"
        aria-label={title}
        hidden={options.length === 0}
        className="max-h-[55vh] overflow-y-auto p-1.5"
      >
        {options.map((option, index) => (
          <button
            key={option.id}
            id={`${id}-${index}`}
            type="button"
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            className="flex w-full items-center gap-3 rounded-md px-2.5 py-1.5 text-start aria-selected:bg-accent-soft"
            onPointerMove={() => setCursor(index)}
            onMouseDown={(event) => event.preventDefault()}
            onClick={option.pick}
            style={
              option.level ? { paddingInlineStart: `${0.625 + option.level * 1.25}rem` } : undefined
            }
          >
            {option.icon && <option.icon aria-hidden className="size-4 shrink-0 text-muted" />}
            <span className="min-w-0 flex-1">
              <span className="block truncate">{option.label}</span>
              {option.detail && (
                <span className="block truncate text-muted text-xs">{option.detail}</span>
              )}
            </span>
            {option.current && (
              <Check
                role="img"
                aria-label={t("search.chosen")}
                className="size-4 shrink-0 text-accent"
              />
            )}
          </button>
        ))}
      </div>
      <p role="status" className={note ? "px-4 py-8 text-center text-muted text-sm" : "sr-only"}>
        {note || (!loading && t("search.options", { count: options.length }))}
      </p>
    </Dialog>
  );
}
