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
  /** Shown in place of the label. Null leaves the label to screen readers. */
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

/** What every part of one entry's form shares. */
export interface FormState {
  layer: LayerAddress;
  entryKey: string;
  title: string;
  /** The ids of the entry's own control and help. */
  ids: { control: string; help: string | undefined };
  value: Json;
  checker: Checker;
  /** Renders a child. Groups get it from here, because importing it would be a cycle. */
  ValueField: ComponentType<ValueFieldProps>;
  edit(edit: Edit): void;
  issues: readonly ShownIssue[];
  unparsed: readonly UnparsedText[];
  disabled: boolean;
  asJson: boolean;
  /** Whether groups start closed. */
  large: boolean;
  /** The part that was just added, which opens and takes the focus. */
  added: RefObject<Path | undefined>;
}

export const FormContext = createContext<FormState | undefined>(undefined);
/** Set where a form can't be shown without the validator. Other forms load it when they are edited. */
export const AjvContext = createContext<CreateAjv | undefined>(undefined);
export const RegistryContext = createContext<Registry | undefined>(undefined);
/** Where in the value the surrounding widget is. */
export const PathContext = createContext<Path>([]);

export function useForm(): FormState {
  const form = use(FormContext);
  if (!form) throw new Error("useForm needs an EntryForm above it");
  return form;
}
