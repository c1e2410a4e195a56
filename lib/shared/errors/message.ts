/** The parameters of a message template. They must be plain JSON, because replies include them. */
export type Params = Readonly<Record<string, unknown>>;

/** A message as a code and parameters, before it is formatted as text. */
export interface Message {
  code: string;
  params: Params;
}

/** A sentence, or a function that writes one from its parameters. */
export type Template = string | ((params: never) => string);

/** The arguments that follow a code: its parameters, if its template has any. */
export type ParamsArgument<T> = T extends (params: infer P, ...rest: never) => string
  ? unknown extends P
    ? [params?: Record<string, never>]
    : [params: P]
  : [params?: Record<string, never>];

export function fillTemplate(template: Template, params: Params): string {
  // `ParamsArgument` checked the parameters where the message was created.
  return typeof template === "string" ? template : template(params as never);
}
