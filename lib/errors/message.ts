/** The values that a sentence mentions. They are plain JSON, because replies carry them. */
export type Params = Readonly<Record<string, unknown>>;

/** What to tell a person, before it is put into words. */
export interface Message {
  code: string;
  params: Params;
}

/** A sentence, or a function that writes one from its parameters. */
export type Template = string | ((params: never) => string);

/** The arguments that follow a code: its parameters, if its template has any. */
export type ParamsArgument<T extends Template> = T extends (params: infer P) => string
  ? [params: P]
  : [params?: Record<string, never>];

export function fillTemplate(template: Template, params: Params): string {
  // `ParamsArgument` checked the parameters where the message was created.
  return typeof template === "string" ? template : template(params as never);
}
