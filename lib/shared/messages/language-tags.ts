const MAX_LANGUAGES = 10;
const RIGHT_TO_LEFT = ["ar", "ckb", "dv", "fa", "he", "ps", "sd", "ug", "ur", "yi"];

/** The usual spelling of a tag, such as "de-AT" for "de_at". Undefined for anything else, such as "auto". */
export function toLanguageTag(text: unknown): string | undefined {
  if (typeof text !== "string" || !/^[a-z]{2,3}([-_][a-z\d]+){0,5}$/i.test(text)) return undefined;
  try {
    return Intl.getCanonicalLocales(text.replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}

/** "de" for "de-AT". */
export const baseOf = (tag: string) => tag.toLowerCase().replace(/[-_].*/, "");

export const directionOf = (tag: string) => (RIGHT_TO_LEFT.includes(baseOf(tag)) ? "rtl" : "ltr");

/** The languages of an Accept-Language header, the most wanted first. */
export function readAcceptLanguage(header: string | undefined): string[] {
  return (header ?? "")
    .split(",", MAX_LANGUAGES)
    .map((part) => {
      const [name = "", weight = "1"] = part.split(/;\s*q=/i);
      return { tag: toLanguageTag(name.trim()), weight: Number(weight) };
    })
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ tag }) => tag ?? []);
}

/** "zh-Hant-TW", "zh-Hant" and "zh". */
export function fallbacksOf(tag: string): string[] {
  const parts = tag.split("-");
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join("-"));
}

/** The best of the offered languages. "de-AT" takes "de", or else another German, before the next wanted language. */
export function matchLanguage(
  wanted: readonly string[],
  offered: readonly string[],
): string | undefined {
  const spelling = (tag: string) => tag.toLowerCase().replaceAll("_", "-");
  for (const tag of wanted) {
    const exact = fallbacksOf(spelling(tag)).flatMap((each) =>
      offered.filter((other) => spelling(other) === each),
    );
    const found = exact[0] ?? offered.find((other) => baseOf(other) === baseOf(tag));
    if (found !== undefined) return found;
  }
  return undefined;
}

export const usesDecimalComma = (tag: string) => (1.5).toLocaleString(tag).includes(",");
