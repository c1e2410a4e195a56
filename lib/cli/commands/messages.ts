import { compileLanguages } from "../../catalog/compile/compile-languages.ts";
import { messagesIn } from "../../settings/languages/page-language.ts";
import { en } from "../../shared/messages/catalogues/en.ts";
import { baseOf } from "../../shared/messages/language-tags.ts";
import { finish } from "../terminal.ts";

export async function printMessages(language = "en") {
  const messages = await messagesIn(language, compileLanguages({}));
  if (baseOf(language) !== "en" && Object.keys(messages).length === 0)
    console.error(`Dialboard has no messages in "${language}", so these are the English ones.`);
  finish([JSON.stringify({ ...en, ...messages }, null, 2)]);
}
