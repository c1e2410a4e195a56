import { baseOf } from "../messages/language-tags.ts";
import { ENGLISH, type PageLanguage } from "../messages/translator.ts";
import { isStaff } from "../protocol/grants.ts";
import type { SiteInfo } from "../protocol/page-replies.ts";
import type { Caller } from "../protocol/replies.ts";

/** English, with the reader's way to write dates if they have an English one. */
const inEnglish = (language: PageLanguage): PageLanguage =>
  baseOf(language.name) === "en" ? language : { ...ENGLISH, wanted: language.wanted };

/** The language of the document and of the navigation. Operators' pages are in English. */
export function frameLanguage(
  { language = ENGLISH }: SiteInfo,
  caller: Caller | undefined,
): PageLanguage {
  return caller && isStaff(caller) ? inEnglish(language) : language;
}
