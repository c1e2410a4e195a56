import { clientError } from "../errors/client-errors.ts";

/** Rejects unknown options. Otherwise a write with a misspelt "owner" changes the shared value. */
export function checkKeys(options: object | undefined, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null)
    throw clientError("options_not_object", { known });
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw clientError("unknown_option", { name: unknown, known });
}
