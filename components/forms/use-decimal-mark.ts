import { usesDecimalComma } from "@/lib/shared/messages/language-tags.ts";
import { useNumberLocale } from "../provider/language.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import type { DecimalMark } from "./widgets/parse-number.ts";

const marks = new Map<string, DecimalMark>();

/** The decimal mark of the reader's language. */
export function useDecimalMark(): DecimalMark {
  const locale = useNumberLocale();
  if (!useHydrated()) return ".";
  const language = locale ?? navigator.language;
  const mark = marks.get(language) ?? (usesDecimalComma(language) ? "," : ".");
  marks.set(language, mark);
  return mark;
}
