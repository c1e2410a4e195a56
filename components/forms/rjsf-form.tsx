import Form from "@rjsf/core";
import type { FieldProps, ValidatorType } from "@rjsf/utils";
import { createContext, lazy, memo, type ReactNode, use, useMemo } from "react";
import type { EntryInfo } from "@/lib/protocol/replies.ts";
import { RegistryContext } from "./form-context.ts";
import { hasBranches } from "./use-checker.ts";
import { WIDGETS } from "./widgets/index.ts";

const ANYTHING = {};
const FIELDS = { SchemaField: RootField };
const WithValidator = lazy(() => import("./validator.tsx"));
/** A stub for the rjsf form, whose schema is empty. Each entry has its own checker. */
const validator: ValidatorType = {
  isValid: () => true,
  rawValidation: () => ({}),
  validateFormData: () => ({ errors: [], errorSchema: {} }),
};
const ChildrenContext = createContext<ReactNode>(null);

/**
 * One rjsf form around all of a page's entries. It provides the widgets, but gets no schema and no
 * value, because rjsf would then fill in defaults and drop keys while rendering.
 */
export function RjsfForm({ entries, children }: { entries: EntryInfo[]; children: ReactNode }) {
  const needsValidator = useMemo(() => entries.some(hasBranches), [entries]);
  const form = (
    <ChildrenContext value={children}>
      <Host />
    </ChildrenContext>
  );
  return needsValidator ? <WithValidator>{form}</WithValidator> : form;
}

const Host = memo(function Host() {
  return (
    <Form tagName="div" schema={ANYTHING} validator={validator} fields={FIELDS} widgets={WIDGETS}>
      <span hidden />
    </Form>
  );
});

function RootField({ registry }: FieldProps) {
  return <RegistryContext value={registry}>{use(ChildrenContext)}</RegistryContext>;
}
