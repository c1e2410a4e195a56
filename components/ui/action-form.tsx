import { useMutation } from "@tanstack/react-query";
import {
  type ComponentProps,
  createContext,
  type ReactNode,
  useContext,
  useEffect,
  useId,
  useRef,
} from "react";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { sentenceOf } from "@/lib/shared/errors/issue-messages.ts";
import type { ReportedIssue } from "@/lib/shared/errors/issues.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "./button.tsx";
import { Notice } from "./notice.tsx";
import { useHydrated } from "./use-hydrated.ts";

const Issues = createContext<readonly ReportedIssue[]>([]);
const ClearError = createContext(() => {});

interface ActionFormProps {
  submit: string;
  danger?: boolean;
  /** Gets the fields that are not empty, by name. */
  action(fields: Record<string, string>): Promise<unknown>;
  children: ReactNode;
}

/** A small form that calls the API. Each issue is shown on the `Field` named by its key. */
export function ActionForm({ submit, danger, action, children }: ActionFormProps) {
  const t = useTranslator();
  const form = useRef<HTMLFormElement>(null);
  const hydrated = useHydrated();
  const { mutate, reset, error, isPending } = useMutation({
    mutationFn: (data: FormData) =>
      action(Object.fromEntries([...data].flatMap(([name, v]) => (v ? [[name, String(v)]] : [])))),
  });
  const issues = error instanceof DialboardError ? error.issues : [];
  const hasField = ({ key }: ReportedIssue) => Boolean(form.current?.elements.namedItem(key));

  useEffect(() => {
    if (error) form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }, [error]);

  return (
    <form
      ref={form}
      noValidate
      className="space-y-4"
      // If the form was submitted before hydration, React replays the submit to `action`.
      action={hydrated ? undefined : (data) => mutate(data)}
      // What was wrong with a field may no longer be once it is edited.
      onChange={({ target }) =>
        "ariaInvalid" in target && target.ariaInvalid === "true" && issues.length === 1 && reset()
      }
      onSubmit={(event) => {
        event.preventDefault();
        // A host's own form may be around this one.
        event.stopPropagation();
        if (!isPending) mutate(new FormData(event.currentTarget));
      }}
    >
      <Issues.Provider value={issues}>
        <ClearError.Provider value={reset}>{children}</ClearError.Provider>
      </Issues.Provider>
      {error && !issues.some(hasField) && (
        <Notice tone="danger" role="alert">
          {describeError(error, t)}
        </Notice>
      )}
      <Button
        type="submit"
        variant={danger ? "danger" : "primary"}
        className="w-full"
        aria-disabled={isPending}
      >
        {submit}
      </Button>
    </form>
  );
}

/** The issues of the surrounding `ActionForm` with this key, for a control that is not a `Field`. */
export function useFormIssues(name: string): ReportedIssue[] {
  return useContext(Issues).filter(({ key }) => key === name);
}

/** For a control that fires no change event: call the result after an edit, to clear its issue. */
export function useClearIssue(name: string): () => void {
  const issues = useContext(Issues);
  const clearError = useContext(ClearError);
  return () => {
    if (issues.length > 0 && issues.every(({ key }) => key === name)) clearError();
  };
}

interface FieldProps extends Omit<ComponentProps<"input">, "children"> {
  name: string;
  label: string;
  help?: string;
  /** Renders a select with these `[value, label]` pairs. */
  options?: readonly (readonly [string, string])[];
  /** For a select with a `value`. */
  onChoose?(value: string): void;
}

/** A browser's own email input refuses accents, and rewrites a domain in another script. */
const EMAIL_INPUT = {
  type: "text",
  inputMode: "email",
  autoCapitalize: "none",
  spellCheck: false,
} as const;

export function Field({ name, label, help, options, onChoose, ...input }: FieldProps) {
  const t = useTranslator();
  const id = useId();
  const [found] = useFormIssues(name);
  const issue = found && sentenceOf(found, t);
  const note = issue ?? help;
  const shared = {
    id,
    name,
    className: "control",
    "aria-invalid": issue !== undefined,
    "aria-describedby": note && `${id}-note`,
  };
  return (
    <div className="space-y-1">
      <label htmlFor={id} className="block font-medium">
        {label}
      </label>
      {options ? (
        <select
          {...shared}
          defaultValue={input.defaultValue}
          value={input.value}
          onChange={({ target }) => onChoose?.(target.value)}
        >
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <input
          dir={input.type === "password" ? undefined : "auto"}
          {...shared}
          {...input}
          {...(input.type === "email" && EMAIL_INPUT)}
        />
      )}
      {note && (
        <p id={`${id}-note`} className={issue ? "text-danger text-sm" : "text-muted text-sm"}>
          {note}
        </p>
      )}
    </div>
  );
}
