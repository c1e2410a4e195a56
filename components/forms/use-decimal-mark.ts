import { useContext } from "react";
import { useHydrated } from "../ui/use-hydrated.ts";
import { HostContext } from "./form-context.ts";
import type { DecimalMark } from "./widgets/parse-number.ts";

const marks = new Map<string, DecimalMark>();

/** The decimal mark of the form's locale, which by default is the browser's language. */
export function useDecimalMark(): DecimalMark {
  const { locale } = useContext(HostContext);
  if (!useHydrated()) return ".";
  const language = locale ?? navigator.language;
  const mark = marks.get(language) ?? ((1.5).toLocaleString(language).includes(",") ? "," : ".");
  marks.set(language, mark);
  return mark;
}
