import { withTheme } from "@rjsf/core";
import { useContext, useMemo, useRef, useState } from "react";
import type { Draft } from "@/lib/browser/drafts/draft.ts";
import type { Json, Path } from "@/lib/shared/json/json.ts";
import { useTranslator } from "../provider/language.tsx";
import { FormContext, type FormState, HostContext } from "./form-context.ts";
import { inlineReferences, rjsfValidator } from "./rjsf-schema.ts";
import { THEME } from "./theme.ts";
import { useChecker } from "./use-checker.ts";
import { useIssues } from "./use-issues.ts";

interface EntryFormProps
  extends Pick<
    FormState,
    "entry" | "layer" | "id" | "value" | "edit" | "issues" | "disabled" | "asJson" | "secret"
  > {
  draft: Draft | undefined;
}

const LARGE = 30;
const MASKED = { "ui:widget": "password" };
const NO_SUBMIT_BUTTON = <span hidden />;

const Form = withTheme(THEME);

/**
 * The rjsf form for one entry. The value stays in the draft, where the fields read and edit it,
 * because rjsf's own state would fill in defaults and drop keys.
 */
export function EntryForm({ draft, issues: serverIssues, ...shared }: EntryFormProps) {
  const t = useTranslator();
  const { schema, ui = shared.secret ? MASKED : undefined } = shared.entry;
  const { widgets, templates } = useContext(HostContext);
  const checker = useChecker(schema, draft !== undefined);
  const [large] = useState(() => countValues(shared.value) > LARGE);
  const added = useRef<Path>(undefined);
  const issues = useIssues(draft, serverIssues, checker);
  const unparsed = draft?.unparsed ?? [];

  const form = useMemo(
    () => (
      <Form
        tagName="div"
        schema={inlineReferences(checker.root, checker)}
        uiSchema={ui}
        validator={rjsfValidator(checker, t)}
        widgets={widgets}
        templates={templates}
      >
        {NO_SUBMIT_BUTTON}
      </Form>
    ),
    [checker, ui, widgets, templates, t],
  );
  return (
    <FormContext.Provider value={{ ...shared, checker, issues, unparsed, large, added }}>
      {form}
    </FormContext.Provider>
  );
}

function countValues(value: Json): number {
  if (typeof value !== "object" || value === null) return 1;
  const children = Array.isArray(value) ? value : Object.values(value);
  return children.reduce<number>((sum, child) => sum + countValues(child), 1);
}
