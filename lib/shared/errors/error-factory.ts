import { DialboardError, type ErrorCode, type ErrorDetails } from "./dialboard-error.ts";
import { fillTemplate, type Params, type ParamsArgument, type Template } from "./message.ts";

type ErrorTable = Record<string, readonly [code: ErrorCode, template: Template]>;

type CreateError<Messages extends ErrorTable> = <Code extends keyof Messages & string>(
  messageCode: Code,
  ...rest: [...ParamsArgument<Messages[Code][1]>, details?: ErrorDetails]
) => DialboardError;

/** Turns a table of messages into a function that creates their errors, by message code. */
export function errorFactory<Messages extends ErrorTable>(
  messages: Messages,
): CreateError<Messages>;
export function errorFactory(messages: ErrorTable): unknown {
  return (messageCode: string, params: Params = {}, details: ErrorDetails = {}) => {
    const [code, template] = messages[messageCode] ?? ["internal", messageCode];
    const message = fillTemplate(template, params);
    return new DialboardError(code, message, { ...details, messageCode, params });
  };
}
