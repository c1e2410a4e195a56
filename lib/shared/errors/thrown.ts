import { propertyOf } from "../json/property.ts";

/** Under Jest, Node's own errors are not instances of the test's `Error`. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

export function messageOf(error: unknown): string {
  if (!isError(error)) return String(error);
  // Node reports a refused connection to "localhost" as one error for each of its addresses.
  const first: unknown =
    "errors" in error && Array.isArray(error.errors) ? error.errors[0] : undefined;
  return error.message || (first === undefined ? "" : messageOf(first));
}

/** The `code` that Node and database drivers put on their errors. */
export function systemCodeOf(error: unknown): string {
  return isError(error) && "code" in error ? String(error.code) : "";
}

export function causeOf(error: unknown): unknown {
  return propertyOf(error, "cause");
}

/** Empty if what was thrown has no stack. */
export function stackOf(error: unknown): string {
  return String(propertyOf(error, "stack") ?? "");
}
