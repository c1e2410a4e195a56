import { baseOf } from "../../shared/messages/language-tags.ts";
import { ENGLISH, type PageLanguage } from "../../shared/messages/translator.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { isStaff } from "../../shared/protocol/grants.ts";
import type { SiteInfo } from "../../shared/protocol/page-replies.ts";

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
