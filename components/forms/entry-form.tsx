import { useRef, useState } from "react";
import type { Draft } from "@/lib/drafts/draft.ts";
import { isJsonObject, type Json, type Path } from "@/lib/json/json.ts";
import type { EntryInfo } from "@/lib/protocol/replies.ts";
import { FormContext, type FormState } from "./form-context.ts";
import { useChecker } from "./use-checker.ts";
import { useIssues } from "./use-issues.ts";
import { ValueField } from "./value-field.tsx";

interface EntryFormProps
  extends Pick<FormState, "layer" | "ids" | "value" | "edit" | "issues" | "disabled" | "asJson"> {
  entry: EntryInfo;
  draft: Draft | undefined;
  secret: boolean | undefined;
}

const ROOT: Path = [];
const LARGE = 30;
const MASKED = { "ui:widget": "password" };

/** The form for one entry. It reports each edit as a path and a value, and changes nothing else. */
export function EntryForm({
  entry,
  draft,
  issues: serverIssues,
  secret,
  ...shared
}: EntryFormProps) {
  const checker = useChecker(entry.schema, draft !== undefined);
  const [large] = useState(() => sizeOf(shared.value) > LARGE);
  const added = useRef<Path>(undefined);
  const issues = useIssues(draft, serverIssues, checker);
  const unparsed = draft?.unparsed ?? [];
  const { key: entryKey, title } = entry;

  return (
    <FormContext
      value={{ ...shared, entryKey, title, checker, issues, unparsed, large, added, ValueField }}
    >
      <div data-form className="max-w-167">
        <ValueField
          schema={checker.root}
          ui={entry.ui ?? (secret ? MASKED : undefined)}
          value={shared.value}
          path={ROOT}
          label={title}
        />
      </div>
    </FormContext>
  );
}

function sizeOf(value: Json): number {
  const children = Array.isArray(value) ? value : isJsonObject(value) ? Object.values(value) : [];
  return children.reduce<number>((sum, child) => sum + sizeOf(child), 1);
}
