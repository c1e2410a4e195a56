import Form from "@rjsf/core";
import type { FieldProps } from "@rjsf/utils";
import { memo, useMemo, useRef, useState } from "react";
import type { Draft } from "@/lib/client/draft.ts";
import { isJsonObject, type Json, type JsonObject, type Path } from "@/lib/model/json.ts";
import type { EntryInfo } from "@/lib/model/replies.ts";
import { FormContext, type FormState, RegistryContext, useForm } from "./form-context.ts";
import { Part } from "./part.tsx";
import { useIssues } from "./use-issues.ts";
import { checkerFor, createValidator } from "./validator.ts";
import { WIDGETS } from "./widgets/index.ts";

interface EntryFormProps
  extends Pick<FormState, "scope" | "ids" | "value" | "edit" | "issues" | "disabled" | "asJson"> {
  entry: EntryInfo;
  draft: Draft | undefined;
  secret: boolean | undefined;
}

const LARGE = 30;
const MASKED = { "ui:widget": "password" };

/** The form for one entry. It reports each edit as a path and a value, and changes nothing else. */
export function EntryForm({ entry, draft, issues: refused, secret, ...shared }: EntryFormProps) {
  const checker = useMemo(() => checkerFor(entry.schema), [entry.schema]);
  const [large] = useState(() => sizeOf(shared.value) > LARGE);
  const added = useRef<Path>(undefined);
  const issues = useIssues(draft, refused, checker);
  const typos = draft?.typos ?? [];
  const { key: entryKey, title } = entry;

  return (
    <FormContext value={{ ...shared, entryKey, title, checker, issues, typos, large, added, Part }}>
      <Host ui={entry.ui ?? (secret ? MASKED : undefined)} />
    </FormContext>
  );
}

function sizeOf(value: Json): number {
  const children = Array.isArray(value) ? value : isJsonObject(value) ? Object.values(value) : [];
  return children.reduce<number>((sum, child) => sum + sizeOf(child), 1);
}

const ANYTHING = {};
const FIELDS = { SchemaField: RootField };
const validator = createValidator();

/**
 * rjsf holds the widgets and the uiSchema, but gets neither the schema nor the value: with them it
 * fills in defaults and drops keys as it renders. The parts get both from the context instead.
 */
const Host = memo(function Host({ ui }: { ui: JsonObject | undefined }) {
  return (
    <Form
      tagName="div"
      className="rjsf max-w-167"
      schema={ANYTHING}
      uiSchema={ui}
      validator={validator}
      fields={FIELDS}
      widgets={WIDGETS}
    >
      <span hidden />
    </Form>
  );
});

function RootField({ registry, uiSchema }: FieldProps) {
  const { checker, value, title } = useForm();
  return (
    <RegistryContext value={registry}>
      <Part schema={checker.root} ui={uiSchema} value={value} path={[]} label={title} />
    </RegistryContext>
  );
}
