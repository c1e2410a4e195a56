import { messagesIn } from "../../languages/page-language.ts";
import { en } from "../../messages/catalogues/en.ts";
import { baseOf } from "../../messages/language-tags.ts";
import { compileLanguages } from "../../settings/compile-languages.ts";
import { finish } from "../terminal.ts";

export async function printMessages(language = "en") {
  const messages = await messagesIn(language, compileLanguages({}));
  if (baseOf(language) !== "en" && Object.keys(messages).length === 0)
    console.error(`Dialboard has no messages in "${language}", so these are the English ones.`);
  finish([JSON.stringify({ ...en, ...messages }, null, 2)]);
}
