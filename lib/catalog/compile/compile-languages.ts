import { messageOf } from "../../shared/errors/thrown.ts";
import type { Catalogue } from "../../shared/messages/catalogues/en.ts";
import { en } from "../../shared/messages/catalogues/en.ts";
import type { TranslateLabel } from "../../shared/messages/label.ts";
import { toLanguageTag } from "../../shared/messages/language-tags.ts";
import { valueNames } from "../../shared/messages/parse-message.ts";
import { isMessageId } from "../../shared/messages/translator.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import type { LanguageOptions } from "../registry/config.ts";

export interface ProjectLanguages {
  translate: TranslateLabel | undefined;
  /** The project's own messages that can be used, by language. */
  messages: Map<string, Partial<Catalogue>>;
  problems: Problem[];
}

function whyUnusable(id: string, text: string): string | undefined {
  if (!isMessageId(id)) return 'There is no such message. "dialboard messages" lists them';
  try {
    const unknown = valueNames(text).find((name) => !valueNames(en[id]).includes(name));
    if (unknown) return `It has no value {${unknown}}. In English it is "${en[id]}"`;
  } catch (error) {
    return `It is not a valid ICU message: ${messageOf(error)}`;
  }
}

export function compileLanguages({
  translate,
  messages: given = {},
}: LanguageOptions): ProjectLanguages {
  const languages: ProjectLanguages = { translate, messages: new Map(), problems: [] };
  const report = (place: string, reason: string) =>
    languages.problems.push({ kind: "message", message: `${place}: ${reason}.` });
  for (const [name, messages] of Object.entries(given)) {
    const tag = toLanguageTag(name);
    if (!tag) {
      report(`messages["${name}"]`, 'It must be a language tag, such as "de-AT"');
      continue;
    }
    const usable = Object.entries(messages).filter(([id, text]) => {
      const reason = whyUnusable(id, text);
      if (reason) report(`messages["${name}"]["${id}"]`, reason);
      return !reason;
    });
    languages.messages.set(tag, Object.fromEntries(usable));
  }
  return languages;
}
