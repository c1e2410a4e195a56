import type { ReactNode } from "react";
import type { Schema } from "@/lib/schema/json-schema.ts";
import type { Json } from "@/lib/shared/json/json.ts";
import type { ThemeFieldProps } from "./form-context.ts";
import { asObject } from "./rjsf-schema.ts";

/** What the row of a field shows beside its control. */
export interface RowParts {
  /** Shown in place of the label. With null, only screen readers get the label. */
  heading?: ReactNode;
  actions?: ReactNode;
}

interface ChildFieldProps extends RowParts {
  parent: ThemeFieldProps;
  step: string | number;
  schema: Schema;
  uiSchema: ThemeFieldProps["uiSchema"];
  formData: Json;
  title: string;
}

/** One property of an object, or one item of a list. */
export function ChildField({ parent, step, schema, ...own }: ChildFieldProps) {
  const { registry, fieldPathId, disabled, onChange, onBlur, onFocus } = parent;
  const { SchemaField } = registry.fields;
  return (
    SchemaField && (
      <SchemaField
        registry={registry}
        disabled={disabled}
        onChange={onChange}
        onBlur={onBlur}
        onFocus={onFocus}
        {...own}
        name={String(step)}
        schema={asObject(schema)}
        // Not `toFieldPathId`, which drops a key that is empty.
        fieldPathId={{ $id: `${fieldPathId.$id}_${step}`, path: [...fieldPathId.path, step] }}
      />
    )
  );
}
