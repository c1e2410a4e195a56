import type { z } from "zod";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { formatOrigin } from "../../shared/text/format-text.ts";
import type { Origin } from "./origin.ts";

// Double underscores are reserved: other settings protocols use them in place of a dot.
const NAME = /^(?!.*__)[A-Za-z0-9][A-Za-z0-9_-]{0,99}$/;

/** Refuses a name that could not be one step of a dotted key, or one segment of a URL. */
export function checkName(what: string, name: unknown, origin: Origin): void {
  if (typeof name === "string" && NAME.test(name)) return;
  throw definitionError("malformed_name", { kind: what, name, origin: formatOrigin(origin) });
}

/** Refuses a misspelt or mistyped option, which JavaScript would otherwise ignore. */
export function checkOptions<Schema extends z.ZodType>(
  schema: Schema,
  options: unknown,
  of: string,
) {
  try {
    return parseInput(schema, options, { name: "options" });
  } catch (cause) {
    throw definitionError("wrong_option", { name: of, reason: messageOf(cause) });
  }
}
