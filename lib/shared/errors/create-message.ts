// Apart from the tables of sentences, so that code which only creates a message does not load them.
import type { IssueMessages } from "./issue-messages.ts";
import type { Message, ParamsArgument } from "./message.ts";

const MAX_CHOICES_NAMED = 8;

/** The code and parameters of an issue. */
export function issueMessage<Code extends keyof IssueMessages>(
  code: Code,
  ...[params]: ParamsArgument<IssueMessages[Code]>
): Message {
  return { code, params: params ?? {} };
}

/** Names the allowed values, unless there are many. */
export function choiceMessage(values: readonly unknown[]): Message {
  return values.length > MAX_CHOICES_NAMED
    ? issueMessage("not_a_choice")
    : issueMessage("not_one_of", { values });
}
