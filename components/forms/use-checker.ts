import { use, useEffect, useMemo, useState } from "react";
import type { EntryInfo } from "@/lib/protocol/replies.ts";
import { type CreateAjv, createChecker } from "@/lib/schema/checker.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import { AjvContext } from "./form-context.ts";

/** Whether a value decides which form it gets, so that the form needs the validator from the start. */
export function hasBranches({ schema }: EntryInfo): boolean {
  return /"(anyOf|oneOf|if)":/.test(JSON.stringify(schema));
}

/** `schema` must be in normal form, as pages ask the API for it. */
export function useChecker(schema: EntryInfo["schema"], isEdited: boolean) {
  const [loaded, setLoaded] = useState<{ createAjv: CreateAjv }>();
  const createAjv = use(AjvContext) ?? loaded?.createAjv;
  useEffect(() => {
    // Without it there are only no hints. The server decides anyway.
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
