import { DialboardError } from "./dialboard-error.ts";

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a project's own code failed for an external reason, such as an unreachable database. */
export function isOutage(error: unknown): boolean {
  const code = systemCodeOf(error);
  if (error instanceof DialboardError) return code === "unavailable";
  return /^(?!ERR_)[A-Z\d_]+$/.test(code) || (error instanceof Error && isOutage(error.cause));
}

/** The `code` that Node and database drivers put on their errors. */
export function systemCodeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}
