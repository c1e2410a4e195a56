import { isLiteralElement, parse } from "@formatjs/icu-messageformat-parser";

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
