import { hasProperties } from "../json/property.ts";
import { messageOf, systemCodeOf } from "./thrown.ts";

const MAX_CAUSES = 5;

/** A symbol, because another bundle's copy of this code may get the error. */
const REPORTED = Symbol.for("dialboard.reported");

/** Marks an error as part of an outage that the log has told of already. */
export function markReported<Thrown>(error: Thrown): Thrown {
  if (hasProperties(error)) Reflect.defineProperty(error, REPORTED, { value: true });
  return error;
}

export const isReported = (error: unknown) => hasProperties(error) && REPORTED in error;

/** An error's other fields are left out: a database driver puts whole rows in them. */
function describeError(error: unknown, depth = 0): object {
  const cause = error instanceof Error ? error.cause : undefined;
  return {
    message: messageOf(error),
    code: systemCodeOf(error) || undefined,
    stack: error instanceof Error && cause === undefined ? error.stack : undefined,
    cause: cause === undefined || depth >= MAX_CAUSES ? undefined : describeError(cause, depth + 1),
  };
}

const line = (level: string, message: string, fields: object) =>
  JSON.stringify({ time: new Date().toISOString(), level, message, ...fields });

/** One line of JSON on standard output. */
export function logInfo(message: string, fields: object): void {
  console.log(line("info", message, fields));
}

/** One line of JSON on standard error, unless the error has been reported. */
export function logError(message: string, error: unknown, requestId?: string): void {
  if (isReported(error)) return;
  console.error(line("error", message, { requestId, error: describeError(error) }));
}

/** One line of JSON on standard error. */
export function logWarning(message: string, fields: object): void {
  console.error(line("warning", message, fields));
}
