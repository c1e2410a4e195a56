import { messagesIn } from "../../languages/page-language.ts";
import { en } from "../../messages/catalogues/en.ts";
import { compileLanguages } from "../../settings/compile-languages.ts";
import { finish } from "../terminal.ts";

export async function printMessages(language = "en") {
  finish([
    JSON.stringify({ ...en, ...(await messagesIn(language, compileLanguages({}))) }, null, 2),
  ]);
}
