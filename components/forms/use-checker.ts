import { use, useEffect, useMemo, useState } from "react";
import type { EntryInfo } from "@/lib/protocol/replies.ts";
import { type CreateAjv, createChecker } from "@/lib/schema/checker.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import { AjvContext } from "./form-context.ts";

/** Whether the form's fields depend on the value, so that the first render needs the validator. */
export function hasBranches({ schema }: EntryInfo): boolean {
  return /"(anyOf|oneOf|if)":/.test(JSON.stringify(schema));
}

/** `schema` must be in normal form. Pages request it with `?schemas=normal`. */
export function useChecker(schema: EntryInfo["schema"], isEdited: boolean) {
  const [loaded, setLoaded] = useState<{ createAjv: CreateAjv }>();
  const createAjv = use(AjvContext) ?? loaded?.createAjv;
  useEffect(() => {
    // A failed import only means no validation hints. The server validates every save.
    if (isEdited && !createAjv) import("./validator.tsx").then(setLoaded, () => {});
  }, [isEdited, createAjv]);
  return useMemo(() => {
    const checker = createChecker(schema as Schema, createAjv ?? notLoaded);
    return createAjv ? checker : { ...checker, issues: () => [], matches: () => true };
  }, [schema, createAjv]);
}

function notLoaded(): never {
  throw new Error("The validator has not been loaded.");
}
