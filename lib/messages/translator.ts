import { IntlMessageFormat } from "intl-messageformat";
import { either as eitherInEnglish } from "../text/format-text.ts";
import { type Catalogue, en, type MessageId } from "./catalogues/en.ts";
import { baseOf, directionOf } from "./language-tags.ts";

/** The language of one reader, as the server has chosen it. */
export interface PageLanguage {
  /** The reader's languages, the most wanted first. */
  wanted: readonly string[];
  /** The best of them that has messages. */
  name: string;
  /** Those that are not the built-in English ones. */
  messages: Partial<Catalogue>;
  /** The reader has a preference for it, which may change. */
  followsPreference?: true | undefined;
}

export const ENGLISH: PageLanguage = { wanted: [], name: "en", messages: {} };

export interface Translator {
  (id: MessageId, values?: Readonly<Record<string, unknown>>): string;
  /** A message in pieces, for values that are not text. */
  parts<Part>(id: MessageId, values: Readonly<Record<string, Part | string>>): (Part | string)[];
  language: string;
  /** For dates and numbers in text: the language, with the reader's region. */
  locale: string;
  direction: "ltr" | "rtl";
  isEnglish: boolean;
  /** "a, b or c". */
  either(words: readonly string[]): string;
  /** A number, or a decimal as text, with the locale's decimal mark. It is never rounded. */
  decimal(number: number | string): string;
}

export const isMessageId = (id: string): id is MessageId => Object.hasOwn(en, id);

/** Throws if the text is not a valid ICU message. */
export const compileMessage = (text: string, locale: string) =>
  new IntlMessageFormat(text, locale, undefined, { ignoreTag: true });

export function createTranslator({ wanted, name: language, messages }: PageLanguage): Translator {
  const locale = wanted.find((tag) => baseOf(tag) === baseOf(language)) ?? language;
  const [direction, isEnglish] = [directionOf(language), baseOf(language) === "en"] as const;
  const compiled = new Map<string, IntlMessageFormat>();

  function format(text: string, values: Readonly<Record<string, unknown>>) {
    if (!/[{']/.test(text)) return [text];
    // A value such as an address must keep its own direction inside a sentence that runs from the right.
    const isolate = (match: string, name: string) =>
      name in values ? `\u2068${match}\u2069` : match;
    const message =
      compiled.get(text) ??
      compileMessage(direction === "rtl" ? text.replace(/\{(\w+)\}/g, isolate) : text, locale);
    compiled.set(text, message);
    return [message.format<never>(Object(values))].flat();
  }

  function parts(id: MessageId, values: Readonly<Record<string, unknown>> = {}) {
    try {
      return format(messages[id] ?? en[id], values);
    } catch (error) {
      // A host's message may name a value that there isn't.
      if (messages[id] === undefined) throw error;
      return format(en[id], values);
    }
  }

  const either = (words: readonly string[]) =>
    isEnglish
      ? eitherInEnglish(words)
      : new Intl.ListFormat(locale, { type: "disjunction" }).format(words);
  const decimal = (number: number | string) =>
    !isEnglish && (1.5).toLocaleString(locale).includes(",")
      ? String(number).replace(".", ",")
      : String(number);
  const translate = (id: MessageId, values?: Readonly<Record<string, unknown>>) =>
    parts(id, values).join("");
  return Object.assign(translate, {
    parts,
    language,
    locale,
    direction,
    isEnglish,
    either,
    decimal,
  });
}

export const english = createTranslator(ENGLISH);
