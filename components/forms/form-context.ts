import type { Registry, UiSchema } from "@rjsf/utils";
import type { ComponentType, ReactNode } from "react";
import { createContext, type RefObject, use } from "react";
import type { Edit, UnparsedText } from "@/lib/drafts/draft.ts";
import type { ShownIssue } from "@/lib/errors/issues.ts";
import type { Json, Path } from "@/lib/json/json.ts";
import type { LayerAddress } from "@/lib/protocol/values.ts";
import type { Checker, CreateAjv } from "@/lib/schema/checker.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import type { Shape } from "@/lib/schema/shape.ts";

export interface ValueFieldProps {
  schema: Schema;
  ui: UiSchema | undefined;
  value: Json;
  path: Path;
  label: string;
  /** Shown in place of the label. With null, only screen readers get the label. */
  heading?: ReactNode;
  actions?: ReactNode;
  /** Whether the group around it is read-only. */
  locked?: boolean;
}

export interface GroupProps<Value> {
  shape: Shape;
  ui: UiSchema | undefined;
  value: Value;
  path: Path;
  label: string;
  disabled: boolean;
}

/** State shared by all fields of one entry's form. */
export interface FormState {
  layer: LayerAddress;
  entryKey: string;
  title: string;
  /** The ids of the entry's own control and help. */
  ids: { control: string; help: string | undefined };
  value: Json;
  checker: Checker;
  /** Renders a child field. Passed by context, because importing it would be an import cycle. */
  ValueField: ComponentType<ValueFieldProps>;
  edit(edit: Edit): void;
  issues: readonly ShownIssue[];
  unparsed: readonly UnparsedText[];
  disabled: boolean;
  asJson: boolean;
  /** Whether groups start closed. */
  large: boolean;
  /** The path of the field that was just added. That field opens and takes the focus. */
  added: RefObject<Path | undefined>;
}

export const FormContext = createContext<FormState | undefined>(undefined);
/** Provided when a form needs Ajv for its first render. Other forms load Ajv on the first edit. */
export const AjvContext = createContext<CreateAjv | undefined>(undefined);
export const RegistryContext = createContext<Registry | undefined>(undefined);
/** The path of the current widget inside the entry's value. */
export const PathContext = createContext<Path>([]);

export function useForm(): FormState {
  const form = use(FormContext);
  if (!form) throw new Error("useForm needs an EntryForm above it");
  return form;
}
