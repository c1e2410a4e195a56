import Form from "@rjsf/core";
import type { FieldProps } from "@rjsf/utils";
import { createContext, memo, type ReactNode, use } from "react";
import { RegistryContext } from "./form-context.ts";
import { createValidator } from "./validator.ts";
import { WIDGETS } from "./widgets/index.ts";

const ANYTHING = {};
const FIELDS = { SchemaField: RootField };
const validator = createValidator();
const ChildrenContext = createContext<ReactNode>(null);

/**
 * One rjsf form around all of a page's entries. It holds the widgets, but gets neither a schema nor
 * a value: with them it fills in defaults and drops keys as it renders.
 */
export function FormHost({ children }: { children: ReactNode }) {
  return (
    <ChildrenContext value={children}>
      <Host />
    </ChildrenContext>
  );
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
