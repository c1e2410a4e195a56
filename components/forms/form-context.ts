import type { ThemeProps } from "@rjsf/core";
import type { FieldProps } from "@rjsf/utils";
import { createContext, type RefObject, useContext } from "react";
import type { Edit, UnparsedText } from "@/lib/browser/drafts/draft.ts";
import type { Checker } from "@/lib/schema/checker.ts";
import type { SchemaObject } from "@/lib/schema/json-schema.ts";
import type { ShownIssue } from "@/lib/shared/errors/issues.ts";
import type { Json, Path } from "@/lib/shared/json/json.ts";
import type { EntryInfo } from "@/lib/shared/protocol/replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";

/** rjsf's own type for a value. Its types recurse too deep for `Json`. */
export type FormValue = FieldProps["formData"];

export type ThemeFieldProps = FieldProps<FormValue, SchemaObject>;

/** State shared by all fields of one entry's form. */
export interface FormState {
  entry: EntryInfo;
  layer: LayerAddress;
  /** The id of the entry's own control. */
  id: string;
  value: Json;
  checker: Checker;
  edit(edit: Edit): void;
  issues: readonly ShownIssue[];
  unparsed: readonly UnparsedText[];
  disabled: boolean;
  secret: boolean | undefined;
  asJson: boolean;
  /** Whether groups start closed. */
  large: boolean;
  /** The path of the field that was just added. That field opens and takes the focus. */
  added: RefObject<Path | undefined>;
}

/** What a host has given to a form in its own page. */
export type HostFormOptions = Pick<ThemeProps<FormValue, SchemaObject>, "widgets" | "templates">;

export const FormContext = createContext<FormState | undefined>(undefined);
export const HostContext = createContext<HostFormOptions>({});
/** The path of the current widget inside the entry's value. */
export const PathContext = createContext<Path>([]);

export function useForm(): FormState {
  const form = useContext(FormContext);
  if (!form) throw new Error("useForm needs an EntryForm above it");
  return form;
}
