import { useEffect, useRef, useState } from "react";
import type { Path } from "@/lib/shared/json/json.ts";
import { getPath, samePath, startsWith } from "@/lib/shared/json/path.ts";
import { useForm } from "./form-context.ts";

const FIRST_CONTROL =
  "[data-name], :scope > [data-body] :is(input, select, textarea, button):enabled, :scope > [data-body] [role=textbox]";

/** Whether a field is expanded. It expands on a new issue, and takes the focus when just added. */
export function useCollapse(path: Path, isGroup: boolean, issueCount: number) {
  const { added, large, value } = useForm();
  const [open, setOpen] = useState(() => {
    const isNew = added.current !== undefined && startsWith(path, added.current);
    const isOnlyChild = Object.keys(getPath(value, path.slice(0, -1)) ?? {}).length === 1;
    return !large || !isGroup || isNew || isOnlyChild;
  });
  const [seenIssues, setSeenIssues] = useState(0);
  if (issueCount !== seenIssues) {
    setSeenIssues(issueCount);
    if (issueCount > seenIssues) setOpen(true);
  }

  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (!added.current || !samePath(added.current, path)) return;
    added.current = undefined;
    (element.current?.querySelector<HTMLElement>(FIRST_CONTROL) ?? element.current)?.focus();
  });
  return { element, open, setOpen };
}
