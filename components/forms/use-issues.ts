import { useMemo } from "react";
import type { Draft } from "@/lib/browser/drafts/draft.ts";
import type { Checker } from "@/lib/schema/checker.ts";
import type { ShownIssue, ValueIssue } from "@/lib/shared/errors/issues.ts";
import { getPath, samePath, startsWith } from "@/lib/shared/json/path.ts";
import { useDebounced } from "../ui/use-debounced.ts";

const DEBOUNCE_MS = 500;

/**
 * The server's issues, plus those from client-side validation after a pause in typing. Client-side
 * issues are only hints: they never block a save.
 */
export function useIssues(
  draft: Draft | undefined,
  serverIssues: readonly ShownIssue[],
  checker: Checker,
): readonly ShownIssue[] {
  const debounced = useDebounced(draft, DEBOUNCE_MS);
  const found = useMemo(
    () => (debounced && !debounced.reset ? hintsFor(debounced, checker) : []),
    [debounced, checker],
  );
  if (!draft || !debounced) return serverIssues;

  const unparsed = draft.unparsed.filter((unparsedText) =>
    debounced.unparsed.some((old) => samePath(old.path, unparsedText.path)),
  );
  const stillTrue = found.filter(
    ({ path }) =>
      getPath(debounced.value, path) === getPath(draft.value, path) &&
      !draft.unparsed.some((unparsedText) => startsWith(path, unparsedText.path)),
  );
  const hints = [...unparsed, ...stillTrue];
  return [
    ...serverIssues,
    ...hints.filter((hint) => !serverIssues.some(({ path }) => samePath(path, hint.path))),
  ];
}

function hintsFor({ value, base }: Draft, checker: Checker): ValueIssue[] {
  if (typeof checker.root !== "object" || !checker.root["x-zod"]) return checker.issues(value);
  // zod's JSON Schema loses regex flags, trimming and coercion, and writes formats as patterns. To
  // avoid false hints, skip patterns, URIs and unchanged fields.
  return checker
    .issues(value, ({ keyword, schema }) => keyword !== "pattern" && schema !== "uri")
    .filter(
      ({ path }) =>
        getPath(value, path) === undefined || getPath(value, path) !== getPath(base, path),
    );
}
