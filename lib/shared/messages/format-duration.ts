import { splitDuration } from "../text/duration.ts";
import type { Translator } from "./translator.ts";

/** A duration for people to read, such as "90 minutes". */
export function describeDuration(milliseconds: number, { locale }: Translator): string {
  const { amount, unit } = splitDuration(milliseconds);
  return amount.toLocaleString(locale, {
    style: "unit",
    unit: unit.slice(0, -1),
    unitDisplay: "long",
    useGrouping: false,
  });
}
