import {
  isLiteralElement,
  type MessageFormatElement,
  parse,
} from "@formatjs/icu-messageformat-parser";

/** Plain text, or the parts of an ICU message. Pages get these, so that they need no parser. */
export type ParsedMessage = string | readonly object[];

/** Throws if the text is not a valid ICU message. */
export function parseMessage(text: string): ParsedMessage {
  if (!/[{']/.test(text)) return text;
  const parts = parse(text, { ignoreTag: true });
  return parts.every(isLiteralElement) ? parts.map(({ value }) => value).join("") : parts;
}

export const parseCatalogue = (messages: Readonly<Record<string, string>>) =>
  Object.fromEntries(Object.entries(messages).map(([id, text]) => [id, parseMessage(text)]));

/** The names of the values that a message uses. */
export function valueNames(text: string): string[] {
  const namesIn = (parts: MessageFormatElement[]): string[] =>
    parts.flatMap((part) => [
      ...("value" in part && !isLiteralElement(part) ? [part.value] : []),
      ...("options" in part
        ? Object.values(part.options).flatMap(({ value }) => namesIn(value))
        : []),
    ]);
  return [...new Set(namesIn(parse(text, { ignoreTag: true })))].sort();
}
