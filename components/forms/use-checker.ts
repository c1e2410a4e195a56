import { useEffect, useMemo, useState } from "react";
import type { Checker } from "@/lib/schema/checker.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import { followReference } from "@/lib/schema/subschemas.ts";
import type { EntryInfo } from "@/lib/shared/protocol/replies.ts";

// Most forms need the validator only for hints, so it loads at the first edit.
let createChecker: ((root: Schema) => Checker) | undefined;
let loading: Promise<void> | undefined;
let failure: unknown;

function loadValidator(): Promise<void> {
  failure = undefined;
  loading ??= import("@/lib/schema/browser-checker.ts").then(
    (module) => {
      createChecker = module.createBrowserChecker;
    },
    (error: unknown) => {
      loading = undefined;
      failure = error;
    },
  );
  return loading;
}

/** Whether the form's fields depend on the value, so that the first render needs the validator. */
export function hasBranches({ schema }: Partial<EntryInfo>): boolean {
  return /"(anyOf|oneOf|if)":/.test(JSON.stringify(schema ?? null));
}

/** Suspends the component until the validator has loaded. React 18 has no `use` for this. */
export function waitForValidator(): void {
  if (!createChecker) throw failure ?? loadValidator();
}

function checkerWithoutValidator(root: Schema): Checker {
  return {
    root,
    follow: (reference) => followReference(root, reference),
    issues: () => [],
    matches() {
      throw new Error("The validator has not been loaded.");
    },
  };
}

/** `schema` must be in normal form. Pages request it with `?schemas=normal`. */
export function useChecker(schema: EntryInfo["schema"], isEdited: boolean): Checker {
  const [, rerender] = useState({});
  const create = createChecker ?? checkerWithoutValidator;
  useEffect(() => {
    // A failed load only means no hints. The server validates every save.
    if (isEdited && create !== createChecker) loadValidator().then(() => rerender({}));
  }, [isEdited, create]);
  return useMemo(() => create(schema as Schema), [schema, create]);
}
