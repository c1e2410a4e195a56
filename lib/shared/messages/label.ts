import { toLanguageTag } from "./language-tags.ts";

/** A text, or the same text in several languages: `{ en: "Theme", de: "Design" }`. */
export type Label = string | Readonly<Record<string, string>>;

/** Gives a label in one reader's language. */
export type ShowLabel = (label: Label) => string;

/** Translates a label that has only one language. It returns nothing, or the text itself, if it can't. */
export type TranslateLabel = (text: string, locale: string) => string | null | undefined;

export function isLabel(value: unknown): value is Label {
  if (typeof value === "string") return true;
  const pairs = typeof value === "object" && value !== null ? Object.entries(value) : [];
  // "key" looks like a language, but belongs to the result of a section's `validate`.
  return (
    pairs.length > 0 &&
    pairs.every(([tag, text]) => typeof text === "string" && tag !== "key" && toLanguageTag(tag))
  );
}

/** The text for a reader who has no language: the command, the log, and code. */
export const firstText: ShowLabel = (label) =>
  typeof label === "string" ? label : (Object.values(label)[0] ?? "");

/** Like `show`, for an option that may be left out or be a flag. */
export function showOption<Other extends boolean | undefined>(
  show: ShowLabel,
  given: Label | Other,
): string | Other {
  return typeof given === "string" || typeof given === "object" ? show(given) : given;
}
