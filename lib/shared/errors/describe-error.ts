import { isMessageId, type Translator } from "../messages/translator.ts";
import { DialboardError } from "./dialboard-error.ts";
import { describeIssues } from "./issues.ts";
import { messageOf } from "./thrown.ts";

/** An error's text for a reader. The server writes English, so other languages get a sentence for its code. */
export function describeError(error: unknown, t: Translator): string {
  if (t.isEnglish || !(error instanceof DialboardError)) return messageOf(error);
  const { code, messageCode, params, issues } = error;
  const id = [messageCode, code].map((each) => `error.${each}`).find(isMessageId);
  if (id) return t(id, params);
  return issues.length > 0 ? describeIssues(issues, t) : t("error");
}
