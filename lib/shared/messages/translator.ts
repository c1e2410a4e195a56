import type { MessageFormatElement } from "@formatjs/icu-messageformat-parser";
import { IntlMessageFormat } from "intl-messageformat";
import { either as eitherInEnglish } from "../text/format-text.ts";
import { en, type MessageId } from "./catalogues/en.ts";
import { baseOf, directionOf, usesDecimalComma } from "./language-tags.ts";
import type { ParsedMessage } from "./parse-message.ts";

/** The language of one reader, as the server has chosen it. */
export interface PageLanguage {
  /** The reader's languages, the most wanted first. */
  wanted: readonly string[];
  /** The best of them that has messages. */
  name: string;
  /** Those that are not the built-in English ones. */
  messages: Readonly<Record<string, ParsedMessage>>;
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

/** For an id that is made from a name, such as a format's, which may have no message. */
export const messageIfAny = (id: string, t: Translator) => (isMessageId(id) ? t(id) : undefined);

/** Text such as an address must keep its own direction inside a sentence that runs from the right. */
const isolated = (values: Readonly<Record<string, unknown>>) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      typeof value === "string" ? `\u2068${value}\u2069` : value,
    ]),
  );

export function createTranslator({ wanted, name: language, messages }: PageLanguage): Translator {
  const locale = wanted.find((tag) => baseOf(tag) === baseOf(language)) ?? language;
  const direction: Translator["direction"] = directionOf(language);
  const isEnglish = baseOf(language) === "en";
  const formats = new Map<ParsedMessage, IntlMessageFormat>();

  function format(message: ParsedMessage, values: Readonly<Record<string, unknown>>) {
    // The parts came from the library's own parser, and it passes on any value that is not text.
    const formatter =
      formats.get(message) ??
      new IntlMessageFormat(message as string | MessageFormatElement[], locale, undefined, {
        ignoreTag: true,
      });
    formats.set(message, formatter);
    const shown = direction === "rtl" ? isolated(values) : values;
    return [formatter.format<never>(shown as Record<string, string>)].flat();
  }

  function parts(id: MessageId, values: Readonly<Record<string, unknown>> = {}) {
    const own = messages[id];
    if (typeof own === "string") return [own];
    try {
      if (own) return format(own, values);
    } catch {
      // A host's message may name a value that there isn't.
    }
    // The build for browsers has parsed these too, and has no parser.
    const message: ParsedMessage = en[id];
    return typeof message === "string" && !message.includes("{")
      ? [message]
      : format(message, values);
  }

  const either = (words: readonly string[]) =>
    isEnglish
      ? eitherInEnglish(words)
      : new Intl.ListFormat(locale, { type: "disjunction" }).format(words);
  const decimal = (number: number | string) =>
    !isEnglish && usesDecimalComma(locale) ? String(number).replace(".", ",") : String(number);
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
