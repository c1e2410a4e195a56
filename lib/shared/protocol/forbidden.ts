import type { DialboardError } from "../errors/dialboard-error.ts";
import type { ForbiddenAction } from "../errors/request-errors.ts";
import { requestError } from "../errors/request-errors.ts";
import type { Caller } from "./caller.ts";

/** The error for a caller whose role does not allow an action. */
export function forbidden(
  { role, registries, link, grants }: Caller,
  action: ForbiddenAction,
): DialboardError {
  if (grants) return requestError("grants_forbidden", { action });
  return link
    ? requestError("link_forbidden", { action })
    : requestError("role_forbidden", { action, role, registries });
}
