import type { ThemeProps } from "@rjsf/core";
import type { SchemaObject } from "@/lib/schema/json-schema.ts";
import type { FormValue } from "./form-context.ts";
import { ListField } from "./list-field.tsx";
import { ObjectField } from "./object-field.tsx";
import { SchemaField } from "./value-field.tsx";
import { BaseInputTemplate } from "./widgets/base-input.tsx";
import { WIDGETS } from "./widgets/index.ts";

/** Dialboard's rjsf theme. rjsf's own fields would fill in defaults and drop keys. */
export const THEME: ThemeProps<FormValue, SchemaObject> = {
  fields: { SchemaField, ObjectField, ArrayField: ListField },
  widgets: WIDGETS,
  templates: { BaseInputTemplate },
};
