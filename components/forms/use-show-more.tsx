import { useState } from "react";
import type { Path } from "@/lib/shared/json/json.ts";
import { startsWith } from "@/lib/shared/json/path.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { useForm } from "./form-context.ts";

const INITIAL_LIMIT = 20;
const STEP = 100;

/**
 * How many of a group's children to render: the first few, extended to include any child that has
 * an issue or was just added.
 */
export function useShowMore(path: Path, steps: readonly (string | number)[]) {
  const t = useTranslator();
  const { issues, added } = useForm();
  const [limit, setLimit] = useState(INITIAL_LIMIT);
  const requiredCounts = [added.current ?? [], ...issues.map((issue) => issue.path)]
    .filter((at) => at.length > path.length && startsWith(at, path))
    .map((at) => steps.indexOf(at[path.length] ?? "") + 1);
  const shown = Math.max(limit, ...requiredCounts);
  if (shown > limit) setLimit(shown);

  const rest = steps.length - shown;
  const more = rest > 0 && (
    <Button small variant="quiet" onClick={() => setLimit(shown + STEP)}>
      {rest > STEP
        ? t("field.showSome", { count: STEP, total: rest })
        : t("field.showRest", { count: rest })}
    </Button>
  );
  return { shown, more };
}
