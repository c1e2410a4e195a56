import { useHydrated } from "../ui/use-hydrated.ts";
import type { DecimalMark } from "./widgets/parse-number.ts";

let mark: DecimalMark | undefined;

/** The decimal mark of the browser's language. */
export function useDecimalMark(): DecimalMark {
  if (!useHydrated()) return ".";
  mark ??= (1.5).toLocaleString(navigator.language).includes(",") ? "," : ".";
  return mark;
}
